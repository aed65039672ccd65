"""Runs a command on a pseudo-terminal: on-terminal.py TURNS COMMAND...

TURNS is JSON, a list of [text to wait for, keys to type]. Prints what the terminal showed, the
exit code, and whether the terminal's modes were put back.
"""
import json
import os
import pty
import select
import subprocess
import sys
import termios

master, slave = pty.openpty()
modes = termios.tcgetattr(slave)
child = subprocess.Popen(sys.argv[2:], stdin=slave, stdout=slave, stderr=slave)
shown = b""


def read(timeout):
    global shown
    if not select.select([master], [], [], timeout)[0]:
        return False
    shown += os.read(master, 65536)
    return True


try:
    for wanted, keys in json.loads(sys.argv[1]):
        while wanted.encode() not in shown:
            if not read(30):
                sys.exit(f"{wanted!r} never came: {shown!r}")
        os.write(master, keys.encode())
    code = child.wait(20)
finally:
    child.kill()
while read(0.05):
    pass
restored = termios.tcgetattr(slave) == modes
print(json.dumps({"shown": shown.decode(errors="replace"), "code": code, "restored": restored}))
