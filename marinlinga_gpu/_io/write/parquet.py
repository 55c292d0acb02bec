"""Writing a root as Parquet, with the columns of its CSV."""

from typing import BinaryIO

import numpy as np

from .. import stamp
from ..text.names import as_arrow, share
from .result import Result


def write_parquet(result: Result, stream: BinaryIO) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    if not isinstance(result.content, np.ndarray):
        raise ValueError("only a root can be written as Parquet; write .npz or .mtx")
    result.refuse_characters("\ud800-\udfff", "Parquet")
    sources, targets = result.content.T
    columns = {"source": share(sources), "target": share(targets), "link": _links_of(result)}
    if stamp.names_the_kind(result.kind):
        columns[stamp.KIND_KEY] = as_arrow([result.kind] * result.n_edges)
    if result.confidence is not None:
        columns[stamp.CONFIDENCE] = pa.array(result.confidence)
    facts = {key: str(value) for key, value in stamp.for_kind(result.kind).items()}
    table = pa.table(columns).replace_schema_metadata(facts)
    # Nearly all values differ, so a dictionary would only take time.
    with_dictionary = [stamp.KIND_KEY]
    parquet.write_table(table, stream, use_dictionary=with_dictionary, write_page_checksum=True)


def _links_of(result: Result) -> object:
    labels = result.labels
    if not labels:
        return share(np.arange(result.n_edges))
    if isinstance(labels[0], int) and -(2**63) <= min(labels) <= max(labels) < 2**63:
        return share(np.array(labels))
    return as_arrow(list(result.label_texts))
