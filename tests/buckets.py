"""A bucket on an S3 server of the test's own, reached with boto3, which the engine does not use."""

import os
import uuid
from dataclasses import dataclass
from functools import cached_property

import boto3

from tests.processes import NO_METADATA

ACCESS_KEY, SECRET_KEY = "TESTACCESSKEY0123", "test-secret-key-0123456789"


@dataclass(frozen=True)
class Bucket:
    port: int
    name: str

    @classmethod
    def new(cls, port):
        bucket = cls(port, f"risk-{uuid.uuid4().hex[:8]}")
        bucket.client.create_bucket(Bucket=bucket.name)
        return bucket

    @property
    def endpoint(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def variables(self):
        """With keys and an endpoint, no library looks for either anywhere else."""
        return {
            "AWS_ACCESS_KEY_ID": ACCESS_KEY,
            "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
            "AWS_ENDPOINT_URL": self.endpoint,
            "AWS_REGION": "us-east-1",
        }

    @cached_property
    def client(self):
        keys = {"aws_access_key_id": ACCESS_KEY, "aws_secret_access_key": SECRET_KEY}
        return boto3.client("s3", endpoint_url=self.endpoint, region_name="us-east-1", **keys)

    def uri(self, key, scheme="s3"):
        return f"{scheme}://{self.name}/{key}"

    def put(self, key, content):
        self.client.put_object(Bucket=self.name, Key=key, Body=content)
        return self.uri(key)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()

    def keys(self, prefix):
        pages = self.client.get_paginator("list_objects_v2").paginate(Bucket=self.name, Prefix=f"{prefix}/")
        return [one["Key"] for page in pages for one in page.get("Contents", ())]

    def upload(self, folder, prefix):
        for file in folder.rglob("*"):
            if file.is_file():
                self.put(f"{prefix}/{file.relative_to(folder).as_posix()}", file.read_bytes())
        return self.uri(prefix)

    def download(self, prefix, folder):
        for key in self.keys(prefix):
            file = folder / key.removeprefix(f"{prefix}/")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(self.get(key))
        return folder


def use_variables(monkeypatch, variables):
    """Leave none of the developer's own, which could lead to a real store."""
    for name in [name for name in os.environ if name.startswith(("AWS_", "AZURE_", "GOOGLE_"))]:
        monkeypatch.delenv(name)
    for name, value in (NO_METADATA | variables).items():
        monkeypatch.setenv(name, value)
