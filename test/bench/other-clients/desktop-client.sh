#!/usr/bin/env bash
# Usage: desktop-client.sh gajim|dino CA_FILE USER PASSWORD COUNT
# Times a first sync from the Prosody on port 5222, until COUNT messages are stored. It needs root.
set -euo pipefail
# Dino calls a public STUN server as it starts.
[ "$(ip -o link | wc -l)" = 1 ] || { echo 'Run this where loopback is the only network.' >&2; exit 2; }
# The mounts below are then private, and every child ends with the script.
[ $$ = 1 ] || exec unshare --mount-proc --pid --kill-child bash "$0" "$@"

client=$1 user=$3 password=$4 count=$5
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
chown nobody "$home"
mount --bind "$2" /etc/ssl/certs/ca-certificates.crt
mount --bind /dev/null /etc/resolv.conf

exec {screen}< <(Xvfb -displayfd 1 -noreset -nolisten unix -screen 0 1280x800x24 2>/dev/null)
read -ru "$screen" display
bus=unix:path=$home/bus
as_nobody() {
  setpriv --reuid nobody --regid nogroup --clear-groups env -i -C "$home" HOME="$home" \
    PATH=/usr/bin LANG=C.UTF-8 DISPLAY=":$display" DBUS_SESSION_BUS_ADDRESS="$bus" \
    GSETTINGS_BACKEND=memory NO_AT_BRIDGE=1 GTK_A11Y=none GSK_RENDERER=cairo "$@"
}
read -r _ < <(as_nobody dbus-daemon --session --address "$bus" --print-address 2>/dev/null)

# One start that is not timed makes its database and fills its caches.
warm_up() { as_nobody timeout 8 "${program[@]}" &>/dev/null || true; }

gajim() {
  program=(gajim -c "$home") database=$home/logs.db table=logs
  settings() { as_nobody sqlite3 settings.sqlite "$@"; }
  as_nobody python3 -c 'from gajim.common import app, settings; print(settings.CREATE_SQL)' | settings
  settings "UPDATE settings SET settings = '{\"use_keyring\":false,\"check_for_update\":false}' WHERE name = 'app';
    INSERT INTO account_settings VALUES ('bench', '{\"contact\":{},\"group_chat\":{},\"account\":{
      \"name\":\"$user\",\"hostname\":\"localhost\",\"password\":\"$password\",
      \"use_custom_host\":true,\"custom_host\":\"127.0.0.1\",\"custom_port\":5222}}')"
  warm_up
  settings "UPDATE account_settings SET settings = json_set(settings, '\$.account.active', json('true'))"
}

dino() {
  program=(dino-im) database=$home/.local/share/dino/dino.db table=message
  warm_up
  # It fetches only 20 messages for a new account, but all since a range that it thinks it has.
  as_nobody sqlite3 "$database" "INSERT INTO account (id, bare_jid, resourcepart, password, enabled)
      VALUES (1, '$user@localhost', 'dino', '$password', 1);
    INSERT INTO mam_catchup (account_id, server_jid, from_end, from_id, from_time, to_id, to_time)
      VALUES (1, '$user@localhost', 1, 'a', 1000, 'b', 2000)"
}

"$client"
coproc sqlite3 -cmd '.timeout 5000' "$database"
start=${EPOCHREALTIME/./} stored=0 SECONDS=0
as_nobody time -q -f '%U %S %M' -o usage sh -c 'echo $$ >pid; exec "$@"' - "${program[@]}" &>/dev/null &
timed=$!
while ((stored < count)); do
  ((SECONDS < 300)) || { echo "$client stored only $stored messages." >&2; exit 1; }
  read -rt 0.05 -u "${COPROC[0]}" || true
  echo "SELECT count(*) FROM $table;" >&"${COPROC[1]}"
  read -rt 10 -u "${COPROC[0]}" stored
done
ms=$(((${EPOCHREALTIME/./} - start) / 1000))
kill -KILL "$(<"$home/pid")"
wait $timed || true

sqlite3 "$database" 'PRAGMA wal_checkpoint(TRUNCATE)' >/dev/null
awk -v ms="$ms" -v bytes="$(stat -c %s "$database")" '{
  printf "{\"sinceStart\":%d,\"cpuMs\":%d,\"peakKiB\":%d,\"bytes\":%d}\n", ms, ($1 + $2) * 1000, $3, bytes
}' "$home/usage"
