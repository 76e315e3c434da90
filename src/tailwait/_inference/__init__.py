"""Statistics on events. Nothing here knows about files, pandas or plots."""
