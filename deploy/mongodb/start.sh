#!/bin/sh
# A replica set with passwords needs a key file, which only mongod's user may read.
set -eu
(umask 077 && printf %s "$MONGODB_KEY" >/tmp/keyfile)
exec docker-entrypoint.sh mongod --replSet lacewing --keyFile /tmp/keyfile --bind_ip_all
