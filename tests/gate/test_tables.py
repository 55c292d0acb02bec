"""A table gives one graph, whichever way it comes in."""

import json
import re
import warnings
from collections import namedtuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import marinlinga_gpu as mg

from ..judge_kinds import line_dense
from ..libraries import polars_frame

PATH = [("a", "b"), ("b", "c"), ("c", "d")]
ENDPOINTS = [
    ("source", "target"),
    ("from_node", "to_node"),
    ("Origin", "Destination"),
    ("from_id", "to_id"),
    ("src", "dst"),
    ("start_node", "end_node"),
]
ATTRIBUTES = ["km", "weight", "colour", "year"]


def as_file(suffix, save):
    def send(frame, folder):
        save(frame, folder / f"table.{suffix}")
        return mg.read(folder / f"table.{suffix}", kind="directed")

    return send


WAYS = {
    "csv": as_file("csv", lambda frame, path: frame.to_csv(path, index=False)),
    "csv with an index": as_file("csv", pd.DataFrame.to_csv),
    "parquet": as_file("parquet", pd.DataFrame.to_parquet),
    "json": as_file("json", lambda frame, path: frame.to_json(path, orient="records")),
    "pandas": lambda frame, folder: frame,
    "nullable pandas": lambda frame, folder: frame.convert_dtypes(),
    "polars": lambda frame, folder: polars_frame(frame.to_dict("list")),
    "arrow": lambda frame, folder: pa.Table.from_pandas(frame),
    "records": lambda frame, folder: frame.to_dict("records"),
    "named tuples": lambda frame, folder: list(frame.itertuples(index=False)),
    "structured array": lambda frame, folder: frame.to_records(index=False),
}


def arcs_follow(table):
    return mg.line_graph(table, kind="directed").toarray()


def random_table(seed):
    """Its arcs, and a frame that has them among attributes, with the columns in any order."""
    rng = np.random.default_rng(seed)
    arcs = rng.integers(0, 9, (rng.integers(8, 30), 2))
    names = np.char.add("n", arcs.astype(str)) if seed % 2 else arcs
    if seed % 5:
        source, target = ENDPOINTS[rng.integers(len(ENDPOINTS))]
        columns = {source: names[:, 0], target: names[:, 1]}
    else:
        columns = {"head": names[:, 0], "relation": arcs[::-1, 0], "tail": names[:, 1]}
    for title in rng.permutation(ATTRIBUTES)[: rng.integers(4)]:
        columns[str(title)] = rng.integers(0, 9, len(arcs))
    return arcs, pd.DataFrame(columns)[rng.permutation(list(columns))]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("way", WAYS)
def test_random_tables_give_their_graph_by_every_way(way, tmp_path):
    for seed in range(30):
        arcs, frame = random_table(seed)
        found = arcs_follow(WAYS[way](frame, tmp_path))
        assert (found == line_dense(arcs, "directed")).all(), list(frame)


@pytest.mark.parametrize("way", WAYS)
def test_columns_with_no_telling_names_are_the_first_two(way, tmp_path):
    frame = pd.DataFrame(PATH, columns=["left", "right"]).assign(km=[1.5, 2.5, 3.5])
    with pytest.warns(UserWarning, match="'left' and 'right' are taken"):
        found = arcs_follow(WAYS[way](frame, tmp_path))
    assert np.argwhere(found).tolist() == [[0, 1], [1, 2]]


@pytest.mark.filterwarnings("ignore:2 is there as a number and as text")
@pytest.mark.parametrize("way", ["csv", "parquet", "pandas", "polars", "arrow", "records"])
def test_a_number_matches_its_text(way, tmp_path):
    frame = pd.DataFrame({"source": [1, 2, 3], "target": ["2", "3", "X"]})
    assert np.argwhere(arcs_follow(WAYS[way](frame, tmp_path))).tolist() == [[0, 1], [1, 2]]


def test_plain_pairs_keep_a_number_and_its_text_apart():
    edges = [(1, "2"), (2, "3")]
    with pytest.warns(UserWarning, match="two nodes") as caught:
        assert mg.line_graph(edges).nnz == 0
    advised = re.search("pass (.*)", str(caught[0].message))[1]
    assert mg.line_graph(eval(advised, {"edges": edges})).nnz == 2


@pytest.mark.parametrize(("way", "source"), [("csv", "head"), ("pandas", "tail")])
def test_just_head_and_tail_run_as_they_were_released(way, source, tmp_path):
    frame = pd.DataFrame(PATH, columns=["head", "tail"])
    with pytest.warns(UserWarning, match=f"arcs run from '{source}'"):
        found = arcs_follow(WAYS[way](frame, tmp_path))
    forward = [[0, 1], [1, 2]]
    assert np.argwhere(found if source == "head" else found.T).tolist() == forward


@pytest.mark.parametrize("way", ["csv", "pandas", "polars", "records"])
def test_an_endpoint_written_na_is_pointed_out(way, tmp_path):
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["NA", "NA"]})
    with pytest.warns(UserWarning, match="NA is taken as the name of a vertex"):
        assert mg.line_graph(WAYS[way](frame, tmp_path), kind="multigraph").nnz == 2


def test_two_columns_win_over_an_index():
    index = pd.MultiIndex.from_tuples([(1, 2), (3, 4), (5, 6)], names=["u", "v"])
    edges = pd.DataFrame(PATH, index, ["a", "b"])
    with pytest.warns(UserWarning, match="the columns 'a' and 'b' are taken") as caught:
        assert mg.line_graph(edges).nnz == 4
    advised = re.search("pass (.*)", str(caught[0].message))[1]
    assert mg.line_graph(eval(advised, {"edges": edges})).nnz == 0


@pytest.mark.parametrize("record", [dict, namedtuple("Edge", ["target", "source"])])
def test_records_that_list_each_edge_both_ways(record):
    both_ways = PATH + [(b, a) for a, b in PATH]
    edges = [record(source=a, target=b) for a, b in both_ways]
    with pytest.raises(mg.InvalidGraphError, match="both ways") as caught:
        mg.line_graph(edges)
    advised = re.search("and (marin.*) keeps one of each", str(caught.value))[1]
    assert mg.line_graph(eval(advised, {"edges": edges, "marinlinga_gpu": mg})).nnz == 4


def test_a_record_that_lacks_an_endpoint(read):
    records = [{"source": "a", "target": "b"}, {"source": "b"}]
    with pytest.raises(mg.InvalidGraphError, match="record 1: 'target' is missing"):
        mg.line_graph(records)
    with pytest.raises(mg.InvalidGraphError, match="record 2: 'target' is missing"):
        read(json.dumps(records), "graph.json")


@pytest.mark.parametrize("dtype", [object, "Float64", "float64[pyarrow]"])
@pytest.mark.parametrize("diagonal", [1, np.nan])
def test_a_frame_of_probabilities_keeps_its_values(dtype, diagonal):
    cells = np.array([[0, 0.9, 0.7, 0.6], [0, 0, 0.1, 0.2], [0, 0, 0, 0.3], [0, 0, 0, 0]])
    cells += cells.T
    np.fill_diagonal(cells, diagonal)
    with warnings.catch_warnings(action="error"):
        mended = mg.repair(pd.DataFrame(cells).astype(dtype), probabilities=True)
    assert (mended.removed.tolist(), mended.cost) == ([[0, 3]], pytest.approx(0.2, abs=1e-5))
