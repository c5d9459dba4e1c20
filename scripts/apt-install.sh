#!/bin/sh
# Usage, as root: apt-install.sh PACKAGE...
# Installs packages without the services that Debian starts and enables with them. The service of
# a package that was installed before is left as it is.
set -eu
export DEBIAN_FRONTEND=noninteractive PATH="$PATH:/usr/sbin:/sbin"
policy=/usr/sbin/policy-rc.d
own_policy=

status() { dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null || true; }
is_absent() { case $(status "$1") in '' | not-installed | config-files) ;; *) false ;; esac; }

new=
for package in prosody ejabberd erlang-base; do
  if is_absent $package; then new="$new $package"; fi
done

switch_off() {
  set +e
  for package in $new; do
    is_absent "$package" && continue
    units=$package.service
    [ "$package" = erlang-base ] && units='epmd.socket epmd.service'
    [ -x "/etc/init.d/$package" ] && update-rc.d "$package" disable
    command -v systemctl && systemctl disable $units
    # The machine's own policy may have let it start.
    if [ -d /run/systemd/system ]; then
      systemctl stop $units
    elif [ -x "/etc/init.d/$package" ]; then
      invoke-rc.d "$package" stop
    fi
  done >/dev/null 2>&1
  [ -z "$own_policy" ] || rm -f $policy
}
trap switch_off EXIT
trap 'exit 130' HUP INT TERM

# Installers ask this program before they start a service; 101 forbids it.
if [ ! -e $policy ] && [ ! -L $policy ]; then
  own_policy=yes
  cat >$policy <<'POLICY'
#!/bin/sh
case $* in *prosody* | *ejabberd* | *epmd*) exit 101 ;; esac
POLICY
  chmod 755 $policy
fi

# One broken source of packages fails the update, though the others may serve.
apt-get -qq update || true
apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends "$@" >/dev/null
