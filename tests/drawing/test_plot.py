import io

import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import marinlinga_gpu as mg
from bench import graphs
from bench.noise import with_noise
from marinlinga_gpu import plot
from marinlinga_gpu._cli import main
from marinlinga_gpu._drawing.figure import draw_changes, draw_figure
from marinlinga_gpu._gate import admit
from marinlinga_gpu._options import Options

from .. import judge

matplotlib.use("agg")
BAD_MATH = r"$\nonsense{$"


def test_relabeling_shows_the_matrix_or_bins_it():
    matrix = judge.line_matrix(graphs.shuffled(judge.PAPER_EDGES)).toarray()
    panels = Figure().subplots(1, 2)
    before, after = plot.plot_relabeling(matrix, panels)
    assert (before, after) == tuple(panels)
    assert np.array_equal(before.images[0].get_array(), matrix)
    assert np.array_equal(after.images[0].get_array(), mg.permute(matrix, mg.relabel(matrix)))
    large = mg.line_graph(graphs.shuffled(graphs.grid(100)))
    for panel in plot.plot_relabeling(large):
        image = panel.images[0].get_array()
        assert (image.shape, image.sum()) == ((400, 400), large.nnz)


def test_each_clique_has_the_colour_of_its_node():
    graph = nx.Graph([("a", "b"), ("b", "c"), ("a", "c"), ("c", BAD_MATH), (BAD_MATH, "e")])
    left, right = plot.plot_root(graph, Figure().subplots())
    node_colours = right.collections[-1].get_facecolors()
    cliques = [lines for lines in left.collections[:-1] if lines.get_segments()]
    degrees = np.bincount(mg.invert(graph).edges.ravel())
    drawn = {tuple(lines.get_colors()[0]): len(lines.get_segments()) for lines in cliques}
    assert drawn == {
        tuple(node_colours[k]): d * (d - 1) // 2 for k, d in enumerate(degrees) if d > 1
    }
    assert len(drawn) == 3
    assert [text.get_text() for text in left.texts] == list(graph)
    left.figure.savefig(io.BytesIO())


def test_large_and_empty_roots():
    left, _ = plot.plot_root(mg.line_graph(graphs.small_components(100)), Figure().subplots(1, 2))
    assert left.get_title().startswith("Line graph: 250 of ")
    assert plot.plot_root([], Figure().subplots(1, 2))[1].get_title() == "Root: 0 nodes"


def test_witness_among_its_neighbours():
    ax = plot.plot_witness(nx.star_graph([BAD_MATH, *range(100)]))
    assert "claw" in ax.get_title()
    assert ax.texts[0].get_text() == BAD_MATH
    assert [len(dots.get_offsets()) for dots in ax.collections[2:]] == [24, 4]
    ax.figure.savefig(io.BytesIO())
    with pytest.raises(ValueError, match="no witness"):
        plot.plot_witness(nx.path_graph(3))


def test_misfits_over_what_is_kept():
    graph = nx.Graph([("hub", BAD_MATH), ("hub", "b"), ("hub", "c")])
    root = mg.line_subgraph(graph, [3, 0, 1, 2])
    left, right = plot.plot_misfits(graph, Figure().subplots(1, 2), root=root)
    assert left.get_title() == "Line graph: 3 vertices; 1 dropped"
    assert [text.get_text() for text in left.texts] == ["hub", "b", "c", BAD_MATH]
    assert [text.get_text() for text in right.texts] == ["hub", "b", "c"]
    assert len(left.collections[-2].get_segments()) == len(left.collections[-1].get_offsets()) == 1
    left.figure.savefig(io.BytesIO())
    claws = nx.disjoint_union_all([nx.path_graph(300), nx.star_graph(3), nx.star_graph(3)])
    left, _ = plot.plot_misfits(claws, Figure().subplots(1, 2))
    assert left.get_title() == "Line graph: 3 of 306 vertices; 2 dropped, 1 of them here"
    assert [text.get_text() for text in left.texts] == ["300", "301", "302", "303"]


@pytest.mark.parametrize("pivots", [400, 40])
def test_a_large_root_is_drawn_whole(pivots, monkeypatch):
    monkeypatch.setattr("marinlinga_gpu._drawing.layout._MOST_PAIRS", 400 * pivots)
    edges = np.vstack([graphs.shuffled(graphs.grid(20)), 400 + graphs.star(3)])
    (ax,) = draw_figure(admit(mg.line_graph(edges)), "auto", Options())[0].axes
    links, nodes = ax.collections
    assert (len(links.get_segments()), len(nodes.get_offsets())) == (763, 404)
    lengths = np.linalg.norm(np.diff(links.get_segments(), axis=1), axis=2)[:760]
    assert lengths.max() < 2 * lengths.min()
    assert pdist(nodes.get_offsets()).min() > lengths.min() / 2


def test_faults_in_a_large_root_and_a_root_beyond_any_picture(monkeypatch):
    graph = admit(with_noise(mg.line_graph(graphs.grid(14)), 0.01)[0])
    mended, kept = mg.repair(graph), mg.line_subgraph(graph)
    (ax,) = draw_changes(graph, mended.root, mended).axes
    assert sum(len(lines.get_segments()) for lines in ax.collections[-2:]) == mended.cost > 0
    (ax,) = draw_changes(graph, kept, None).axes
    assert len(ax.collections[-1].get_offsets()) == 364 - len(kept.edges) > 0
    monkeypatch.setattr("marinlinga_gpu._drawing.root._MOST_NODES", 100)
    assert "of 364" in draw_changes(graph, mended.root, mended).axes[0].get_title()
    clean = admit(mg.line_graph(kept))
    assert draw_figure(clean, "auto", Options())[0].axes[0].get_title() == "As given"


def test_edits_have_a_colour_of_their_own():
    noisy = with_noise(mg.line_graph(graphs.grid(8)), 0.05)[0]
    mended = mg.repair(noisy)
    *others, added, removed = draw_changes(admit(noisy), mended.root, mended).axes[0].collections
    assert len(added.get_segments()) == len(mended.added) > 0
    assert len(removed.get_segments()) == len(mended.removed) > 0
    colours = np.concatenate([drawn.get_edgecolor() for drawn in others])
    assert np.linalg.norm(colours - added.get_edgecolor(), axis=1).min() > 0.3


@pytest.mark.parametrize(
    ("graph", "flags", "status"),
    [
        ("Bw", [], 0),
        ("Bw", ["--drop-misfits"], 0),
        ("Cs", [], 1),
        ("Cs", ["--kind=relabeling"], 0),
        ("Cs", ["--picture=relabeling"], 0),
        ("Cs", ["--drop-misfits"], 0),
        ("Cs", ["--repair"], 0),
        ("Bw", ["--repair"], 0),
    ],
)
def test_the_command(graph, flags, status, tmp_path):
    (tmp_path / "g.g6").write_text(graph)
    assert main(["plot", str(tmp_path / "g.g6"), "-o", str(tmp_path / "g.png"), *flags]) == status
    assert (tmp_path / "g.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("n_links", [60, 400])
def test_a_repair_names_its_doubtful_links(n_links):
    noisy = with_noise(mg.line_graph(graphs.random_graph(n_links // 2, n_links)), 0.3)[0]
    named = nx.relabel_nodes(nx.from_scipy_sparse_array(noisy), "$v{}".format)
    mended = mg.repair(named, confidence=True, prove=False)
    figure = Figure()
    drawn = mg.plot.plot_repair(named, figure.subplots())
    ax = drawn if n_links > 250 else drawn[1]
    assert len(ax.collections[-1].get_segments()) == (mended.confidence < 0.9).sum() > 0
    assert f"$v{mended.confidence.argmin()}" in [text.get_text() for text in ax.texts]
    figure.savefig(io.BytesIO())


def test_the_old_spelling_of_picture_works_and_is_not_listed(tmp_path, capsys):
    (tmp_path / "path.txt").write_text("1 2\n2 3\n")

    def drawn(*flags):
        assert main(["plot", f"{tmp_path}/path.txt", "-o", f"{tmp_path}/a.png", *flags]) == 0
        return (tmp_path / "a.png").read_bytes()

    relabeling = drawn("--picture", "relabeling", "--kind", "multigraph")
    assert drawn("--kind", "relabeling", "--kind", "multigraph") == relabeling
    assert drawn("--kind", "root", "--root", "multigraph") != relabeling
    for flag in "--help", "--kind=other":
        with pytest.raises(SystemExit):
            main(["plot", flag])
    out, err = capsys.readouterr()
    assert "--kind {simple,multigraph,fermion,directed}" in out
    assert "(choose from 'simple', 'multigraph', 'fermion', 'directed')" in err
