# What the real base images have beyond Debian's packages. `images` builds these.
FROM localhost/debian-runtime AS runtime
ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin

# The machine's own toolchain and downloaded crates are mounted during the build.
FROM localhost/debian-builder AS builder
ARG OPT_LEVEL
ENV PATH=/toolchain/bin:/usr/bin:/bin \
    CARGO_HOME=/cargo \
    CARGO_NET_OFFLINE=true \
    CARGO_BUILD_BUILD_DIR=/crates \
    CARGO_PROFILE_RELEASE_OPT_LEVEL=${OPT_LEVEL}

FROM localhost/debian-postgres AS postgres
ENV PATH=/usr/sbin:/usr/bin:/sbin:/bin \
    PGDATA=/var/lib/postgresql/data
COPY postgres-entrypoint /
STOPSIGNAL SIGINT
ENTRYPOINT ["/postgres-entrypoint"]
