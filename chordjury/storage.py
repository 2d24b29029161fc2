"""Audio in the data folder."""

from django.core.files.storage import FileSystemStorage

from harmonizers.io.home import home


class HomeStorage(FileSystemStorage):
    """Follows `home()` as the corpora and models do, so that the two can never disagree."""

    @property
    def location(self) -> str:
        return str(home())
