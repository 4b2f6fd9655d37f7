"""From files to records: the readers, the pipeline, bulk runs and the watched folder."""
