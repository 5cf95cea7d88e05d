"""The credentials and the endpoint of a bucket: the Spark session's, or else the standard variables'.

Options have the names that obstore and deltalake share. Both read the variables by themselves too.
"""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from frtb_spark.common.secrets import remember_secrets

Options = dict[str, str]
HadoopOption = Callable[[str], str | None]  # It takes a name such as fs.s3a.endpoint.

STORE_OF_SCHEME = {"s3": "s3", "s3a": "s3", "abfs": "azure", "abfss": "azure", "gs": "gcs"}
_S3_KEYS = {
    "aws_access_key_id": "access.key",
    "aws_secret_access_key": "secret.key",
    "aws_session_token": "session.token",
}
_AZURE_KEYS = {
    "azure_storage_account_key": "account.key",
    "azure_storage_sas_key": "sas.fixed.token",
    "azure_storage_client_id": "account.oauth2.client.id",
    "azure_storage_client_secret": "account.oauth2.client.secret",
}
_AZURE_VARIABLES = {
    "azure_storage_account_key": "AZURE_STORAGE_ACCOUNT_KEY",
    "azure_storage_sas_key": "AZURE_STORAGE_SAS_KEY",
    "azure_storage_client_id": "AZURE_CLIENT_ID",
    "azure_storage_client_secret": "AZURE_CLIENT_SECRET",
    "azure_storage_tenant_id": "AZURE_TENANT_ID",
}
_ENDPOINT_VARIABLES = {
    "s3": ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"),
    "azure": ("AZURE_STORAGE_ENDPOINT", "AZURE_ENDPOINT"),
    "gcs": ("GOOGLE_BASE_URL",),
}
_SPARKS_OWN_ENDPOINT = "s3.amazonaws.com"  # Spark 3.5 fills this in when none is set.


@dataclass
class _Access:
    sources: list[HadoopOption] = field(default_factory=list)  # The last one comes first.
    by_bucket: dict[tuple[str, str], Options] = field(default_factory=dict)

    def first(self, *names: str) -> str | None:
        values = (source(name) for name in names for source in reversed(self.sources))
        return next(filter(None, values), None)


_current: ContextVar[_Access] = ContextVar("store_access")


@contextmanager
def store_access() -> Iterator[None]:
    """Bound one command, so that the next does not inherit its session's credentials."""
    token = _current.set(_Access(list(_current.get(_Access()).sources)))
    try:
        yield
    finally:
        _current.reset(token)


def heed_hadoop_options(source: HadoopOption) -> None:
    """Let a session's or the settings' Hadoop options count until the command ends."""
    access = _current.get(_Access())
    access.sources.append(source)
    access.by_bucket.clear()


def opens_a_store(spark_option: str) -> bool:
    """Say whether an option under `spark:` is a credential or an endpoint that is read here."""
    others = ("endpoint", "connection.ssl.enabled", "service.account.json.keyfile")
    is_of_a_store = spark_option.startswith(("spark.hadoop.fs.", "spark.hadoop.google.cloud."))
    names = (*_S3_KEYS.values(), *_AZURE_KEYS.values(), *others)
    return is_of_a_store and any(f".{name}" in spark_option for name in names)


def _filled(options: dict[str, str | None]) -> Options:
    return {name: value for name, value in options.items() if value}


def _s3_options(access: _Access, bucket: str) -> Options:
    def option(name: str) -> str | None:
        return access.first(f"fs.s3a.bucket.{bucket}.{name}", f"fs.s3a.{name}")

    options = _filled({ours: option(hadoops) for ours, hadoops in _S3_KEYS.items()})
    # An executor need not have the driver's variables.
    options = options or _filled({name: os.environ.get(name.upper()) for name in _S3_KEYS})
    region = option("endpoint.region") or os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    endpoint = option("endpoint")
    if endpoint and endpoint != _SPARKS_OWN_ENDPOINT:
        scheme = "http" if option("connection.ssl.enabled") == "false" else "https"
        options["endpoint"] = endpoint if "://" in endpoint else f"{scheme}://{endpoint}"
    return options | _filled({"aws_region": region})


def _azure_options(access: _Access, container_at_account: str) -> Options:
    def option(name: str) -> str | None:
        return access.first(f"fs.azure.{name}.{container_at_account.partition('@')[2]}", f"fs.azure.{name}")

    tenant = re.match(r"https://[^/]+/([^/]+)/", option("account.oauth2.client.endpoint") or "")
    options = {ours: option(hadoops) for ours, hadoops in _AZURE_KEYS.items()}
    options["azure_storage_tenant_id"] = tenant[1] if tenant else None
    # An executor need not have the driver's variables.
    return _filled(options) or _filled(
        {ours: os.environ.get(name) for ours, name in _AZURE_VARIABLES.items()}
    )


def _gcs_options(access: _Access, _: str) -> Options:
    key_file = access.first(
        *(f"{top}.auth.service.account.json.keyfile" for top in ("fs.gs", "google.cloud"))
    )
    return _filled({"google_service_account": key_file})


def store_options(store: str, bucket: str) -> Options:
    """Give the options that reach a bucket. They say whether plain HTTP is meant, in `allow_http`."""
    access = _current.get(_Access())
    if (store, bucket) not in access.by_bucket:
        options = {"s3": _s3_options, "azure": _azure_options, "gcs": _gcs_options}[store](access, bucket)
        endpoints = (options.pop("endpoint", None), *map(os.environ.get, _ENDPOINT_VARIABLES[store]))
        if endpoint := next(filter(None, endpoints), None):
            name = {"s3": "aws_endpoint", "azure": "azure_storage_endpoint", "gcs": "google_base_url"}[store]
            options |= {name: endpoint, "allow_http": str(endpoint.startswith("http:")).lower()}
        remember_secrets(options)
        access.by_bucket[store, bucket] = options
    return access.by_bucket[store, bucket]
