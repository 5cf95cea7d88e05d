"""Object stores: S3, Azure Data Lake Storage and Google Cloud Storage."""
