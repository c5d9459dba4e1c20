#!/bin/sh
# Usage, as root on Debian: debian13.sh FOLDER
# Makes a Debian 13 tree with Prosody, ejabberd, biboumi and ngIRCd, from this machine's own mirror.
# It starts nothing.
set -eu
export DEBIAN_FRONTEND=noninteractive PATH="$PATH:/usr/sbin:/sbin"
tree=$1

# One broken source of packages fails the update, though the others may serve.
apt-get -qq update || true
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
[ -n "$mirror" ] || { echo "apt knows no mirror of Debian." >&2 && exit 1; }

# An interrupted debootstrap may have left /proc mounted in there.
rm -rf --one-file-system "$tree"
mkdir -p "$tree"
debootstrap --variant=minbase trixie "$tree" "$mirror"
apt-config dump | grep -i '^Acquire::.*proxy' >"$tree/etc/apt/apt.conf.d/proxy" || true
cp /etc/hosts "$tree/etc/hosts"
# Installers ask this program before they start a service; 101 forbids it.
printf '#!/bin/sh\nexit 101\n' >"$tree/usr/sbin/policy-rc.d"
chmod 755 "$tree/usr/sbin/policy-rc.d"
chroot "$tree" env -u TMPDIR sh -ec '
  apt-get -qq update
  apt-get -qq install --no-install-recommends prosody prosody-modules lua-unbound ejabberd biboumi ngircd
  apt-get clean'

# From here on, the tree's programs have no name to look up but localhost.
echo '127.0.0.1 localhost' >"$tree/etc/hosts"
echo 'hosts: files' >"$tree/etc/nsswitch.conf"
: >"$tree/etc/resolv.conf"
touch "$tree/ready"
