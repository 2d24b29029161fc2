"""What to do about each fault, for each way of hosting."""


def _by_hosting(
    general: str = "", *, deploy: str = "", proxy: str = "", container: str = "", share: str = ""
) -> str:
    ways = {
        "With deploy": deploy,
        "With your own proxy": proxy,
        "On a container host": container,
        "With --share": share,
    }
    lines = [general, *(f"{way}: {advice}" for way, advice in ways.items() if advice)]
    return "\n".join(filter(None, lines))


AGAIN = "run deploy again."
NO_NAME = _by_hosting(
    "Check the spelling, and that this computer is online. A new name can take an hour to appear.",
    deploy="give the name an A record with the server's address.",
    share="wait a minute. Some networks block these names, so try mobile data.",
)
NO_CONNECTION = _by_hosting(
    "Check that the name leads to the right machine, and that no firewall blocks the port.",
    deploy="open ports 80 and 443 in the provider's firewall, and run deploy again.",
    proxy="start it.",
    container="see in its log whether the service runs.",
    share="keep serve running and the computer awake.",
)
NO_HTTPS = _by_hosting(
    "Use the site's https address. If it has none, put it online with deploy or serve --share.",
    proxy="give it a certificate, and set CHORDJURY_URL to the https address.",
)
CERTIFICATE = _by_hosting(
    "Check this computer's clock. To trust an authority of your own, set SSL_CERT_FILE.",
    deploy="Caddy gets one once the name leads to the server and ports 80 and 443 are open. "
    "`journalctl -u caddy` there says what stops it.",
    proxy="install a current certificate for this name, with its whole chain, and reload.",
    container="add this name to the service's domains.",
    share="the first certificate can take a minute.",
)
SERVER_DOWN = _by_hosting(
    deploy=AGAIN,
    proxy="start serve, on the port that the proxy passes requests to.",
    container="read its log, and check that the host sends requests to the port in PORT.",
    share="start serve --share again, and use the link that it prints.",
)
NOT_OURS = _by_hosting(
    "Check the address and its path prefix. Release 1.1.0 and earlier cannot be checked: upgrade.",
    proxy="pass every path under the prefix on to serve, and ask for no login.",
)
FORWARDED_PROTO = _by_hosting(
    "The proxy must send X-Forwarded-Proto: https.",
    proxy="in nginx, add `proxy_set_header X-Forwarded-Proto $scheme;`. Caddy behind another "
    "proxy needs that one in `trusted_proxies`. In Cloudflare, set the SSL mode to Full (strict).",
)
CACHING = "Turn off the cache of the proxy or the CDN for this site, or make it obey Cache-Control."
STATIC_FILES = "Let the proxy pass /static/ on to serve, and remove its own rules for .css and .js."
HEALTH = {
    "clips": "Run create_study on the study's file to restore them. The server's log names them.",
    "data folder": "Free some disk on the server, and let its user write to the data folder.",
    "database": "The server's log gives the database's error.",
}
REDIRECT = _by_hosting(
    deploy="open port 80 in the provider's firewall, and run deploy again.",
    proxy="in nginx, add `server { listen 80; return 301 https://$host$request_uri; }`.",
    container="turn on its redirect to HTTPS, which Fly calls `force_https`.",
)
COOKIES = "Let the proxy or the CDN pass Cookie and Set-Cookie on unchanged."
CONTENT_LENGTH = "The proxy must pass Content-Length on, and not send a form in chunks."
BODY_SIZE = "Raise the proxy's limit on a request to 1 MB or more: `client_max_body_size` in nginx."
FORM = "Let the proxy and any firewall pass POST requests on, with their body."
CLIP = _by_hosting(
    "Let the proxy pass .flac files and the Range header on to serve, and not compress audio.",
    proxy="also check that it can write its temporary files.",
)
FORWARDED_FOR = _by_hosting(
    "Every proxy must add the address that it sees to X-Forwarded-For, without a port. "
    "Then set CHORDJURY_PROXIES to their number.",
    proxy="in nginx, add `proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;`. "
    "Caddy behind another proxy needs that one in `trusted_proxies`.",
    deploy="let the name lead straight to the server, not through a CDN.",
)
FROM_OUTSIDE = "Run check_site from another network, such as a phone's hotspot."
STUDY = "Check the link. In the admin, open the study or begin its pilot, and see that it has room."


def setting(name: str, value: object) -> str:
    return _by_hosting(
        f"Set {name}={value}, and restart the server.",
        deploy="run deploy again, with the name that listeners use and no CDN in front of it.",
        proxy="it goes into the service's Environment= lines.",
        container="it goes into the service's environment variables.",
        share="use exactly the link that serve prints.",
    )
