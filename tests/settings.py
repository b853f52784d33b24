"""The product's settings, with a throwaway data folder and quick password hashing."""

import atexit
import os
import shutil
import tempfile

os.environ["CALIBRATION_LAB_DATA"] = tempfile.mkdtemp(prefix="calibration-lab-")
atexit.register(shutil.rmtree, os.environ["CALIBRATION_LAB_DATA"], ignore_errors=True)
for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):  # Never a real lab's.
    os.environ.pop(name, None)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from calibration_lab.settings import *  # noqa: E402, F403
from calibration_lab.settings import DATA_DIR, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise each test client begins by listing every static file.
DATABASES["default"]["CONN_MAX_AGE"] = 0
# A file, so that threads see each other's commits as they do in a real lab.
DATABASES["default"]["TEST"] = {
    "NAME": f"test_lab_{os.getpid()}" if os.environ["DATABASE_URL"] else str(DATA_DIR / "test.sqlite3")
}
