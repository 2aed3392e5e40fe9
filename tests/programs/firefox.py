"""Review a page in Firefox, and print what it showed. Firefox must share this script's network."""

import json
import subprocess
import sys
import time
from pathlib import Path

from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

# As users have it, and not as Marionette would set it.
SETTINGS = {
    "remote.prefs.recommended": False,
    "security.fileuri.strict_origin_policy": True,
    "browser.download.folderList": 2,
    "browser.download.always_ask_before_handling_new_types": False,
    "browser.aboutwelcome.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "termsofuse.bypassNotification": True,
}
SHOWN = """const text = (selector) => document.querySelector(selector)?.textContent;
return {
  title: text("#title"),
  warning: text("#warning:not([hidden])"),
  wave: document.querySelector("#wave").toDataURL(),
  chosen: document.querySelector("#progress").value,
}"""


def review(page, home):
    settings = SETTINGS | {"browser.download.dir": str(home)}
    lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items())
    (home / "profile").mkdir()
    (home / "profile/user.js").write_text("\n".join(lines))
    subprocess.Popen(["firefox-esr", "--headless", "--marionette", "--profile", home / "profile"])
    firefox = Marionette("127.0.0.1")
    firefox.start_session(timeout=90)

    def press(key):
        firefox.actions.sequence("key", "keys").key_down(key).key_up(key).perform()

    firefox.navigate(page.as_uri())
    press(" ")
    shown = []
    for seconds in (4, 1):
        time.sleep(seconds)
        shown.append(firefox.execute_script(SHOWN))
    for key in ("b", Keys.ENTER, "n", "s"):
        press(key)
        time.sleep(1)
    firefox.navigate(page.as_uri())
    return [*shown, firefox.execute_script(SHOWN)]


if __name__ == "__main__":
    page, home = map(Path, sys.argv[1:])
    (home / "shown.json").write_text(json.dumps(review(page, home)))
