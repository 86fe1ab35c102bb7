#!/bin/sh
# Installs the folder that this script is in, and starts its services. Run it again to update them.
#
#   sudo ./install.sh PROGRAM_FOLDER FLEET_FILE
#
# PROGRAM_FOLDER holds apportion-node for a Pi, or apportion for the site. With DESTDIR set, files go under that folder, and
# nothing is started.
set -eu

refuse() {
  echo "$1" >&2
  exit 2
}

here=$(cd "$(dirname "$0")" && pwd)
if [ -f "$here/node.env" ]; then place=node program=apportion-node; else place=site program=apportion; fi

[ $# -eq 2 ] || refuse "Usage: sudo $0 PROGRAM_FOLDER FLEET_FILE"
[ -f "$1/$program" ] || refuse "There is no $program in $1."
[ -z "$(find "$1/." -name '*.key' -o -name install.sh -o -name .ssh)" ] ||
  refuse "$1 holds keys or a folder of the mesh, and all of it would be copied for every user to read. Give $program a folder of its own."
[ -f "$2" ] || refuse "There is no fleet file $2."
root=${DESTDIR:-}
if [ -z "$root" ]; then
  [ "$(id -u)" -eq 0 ] || refuse "Run this with sudo."
  [ ! -f "$here/mosquitto.conf" ] || [ -x /usr/sbin/mosquitto ] || refuse "Mosquitto is missing: sudo apt install mosquitto"
  id apportion >/dev/null 2>&1 || useradd --system --user-group --no-create-home --shell /usr/sbin/nologin apportion
fi

etc=/etc/apportion/$place
install -d "$root$etc" "$root/opt/apportion/$place" "$root/etc/systemd/system"
# A program that is running cannot be written over, but it can be replaced.
cp -R --remove-destination "$1/." "$root/opt/apportion/$place"
chmod -R a+rX "$root/opt/apportion/$place"
chmod 755 "$root/opt/apportion/$place/$program"
[ "$2" -ef "$root/etc/apportion/fleet.yaml" ] || install -m 644 "$2" "$root/etc/apportion/fleet.yaml"

# The site plays files whose paths are relative to the fleet file, so check that they are there. Only exit code 2 means bad input:
# under DESTDIR the program may be for another processor, and not run at all.
if [ $place = site ]; then
  "$root/opt/apportion/site/apportion" check --fleet "$root/etc/apportion/fleet.yaml" >/dev/null || [ $? -ne 2 ] ||
    refuse "No service was restarted. Put the files that the fleet file names in $root/etc/apportion, and run this again."
fi

# Removes a unit that is installed and that this folder lacks, and the files that follow its name. Left alone, it would go on
# running with its old program and settings.
remove_if_given_up() {
  unit=$1
  shift
  if [ ! -f "$here/$unit" ] && [ -f "$root/etc/systemd/system/$unit" ]; then
    [ -n "$root" ] || systemctl disable --now "$unit"
    rm -f "$root/etc/systemd/system/$unit" "$@"
    echo "Removed: $unit"
  fi
}

remove_if_given_up "apportion-$place-broker.service" "$root$etc/mosquitto.conf" "$root$etc/mosquitto.acl"
[ $place = node ] || remove_if_given_up apportion-aggregator-standby.service

units=
for file in "$here"/*; do
  name=${file##*/}
  case $name in
    # These are for Home Assistant's machine.
    home-assistant*) ;;
    *.crt) install -m 644 "$file" "$root$etc" ;;
    *.key | *.acl)
      # Mosquitto 2.0.18 and later want the access file, like a key, to be readable only by the user that they run as.
      install -m 600 "$file" "$root$etc"
      # The operator's key stays root's, out of the services' reach.
      [ -n "$root" ] || [ "$name" = operator.key ] || chown apportion: "$etc/$name"
      ;;
    *.conf | *.env)
      # These files name the folder that `apportion mesh` wrote. Point them to the installed files.
      sed -E -e "s#^((bridge_)?(ca|cert|key|acl_)file) .*/#\1 $etc/#" \
        -e "s#^persistence_location .*#persistence_location /var/lib/apportion/$place-broker/#" \
        -e "s#^user .*#user apportion#" \
        -e "s#^([A-Z_]+)=.*/([a-z-]+\.(crt|key))'?\$#\1=$etc/\2#" "$file" >"$root$etc/$name"
      chmod 644 "$root$etc/$name"
      ;;
    *.service)
      install -m 644 "$file" "$root/etc/systemd/system"
      units="$units $name"
      ;;
  esac
done

# Some udev rules give USB serial adapters to the group plugdev. The unit cannot name that group itself, because systemd refuses to
# start a unit whose group does not exist.
if [ $place = node ] && grep -qs '^plugdev:' "$root/etc/group"; then
  drop_ins=$root/etc/systemd/system/apportion-node.service.d
  install -d "$drop_ins"
  printf '[Service]\nSupplementaryGroups=plugdev\n' >"$drop_ins/plugdev.conf"
fi

# A restart waits until the service is ready. One that fails does not keep the others from starting.
status=0
if [ -z "$root" ]; then
  systemctl daemon-reload
  for unit in $units; do
    systemctl enable "$unit"
    if ! systemctl restart "$unit"; then
      echo "$unit did not start. For the cause, run: journalctl -u $unit" >&2
      status=1
    fi
  done
fi
echo "Installed:$units"
exit $status
