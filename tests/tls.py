from tests.lacking import program
from tests.servers import command_output


def certificate(folder):
    """A key and a self-signed certificate for 127.0.0.1, under the names that the docs use."""
    key, signed = folder / "example.org.key", folder / "example.org.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command_output([program("openssl"), *request.split(), "-keyout", key, "-out", signed])
    return key, signed
