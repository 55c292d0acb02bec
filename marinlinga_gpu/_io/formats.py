"""The one table of formats: how each is recognised, and what reads it or why nothing does.

Content decides before the extension, which may be missing or wrong. Only text that no other format
claims is tried as rows and columns, and it must then look like a list or a table.
"""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from .._errors import InvalidGraphError, note
from .._file_graph import FileGraph
from .._graph import Reading
from .._options import Options
from .file_graph import MatrixGraph
from .scored import with_probabilities
from .source import Source

_Test = Callable[[Source], object]
_START = 4096  # characters in which a text format must show itself
# Its header, a link, or a segment.
_GFA_LINE = r"(H\tVN:Z:|L\t\S++\t[+-]\t\S++\t[+-]\t(\*|\d++[A-Z=])|S\t\S++\t[ACGTN]{20})"
# GAL and GWT start with the number of areas, perhaps with the names of a layer and of its key.
_GEODA_TOP = r"(0 \d++ [^\d\s]\S*+ \S++|\d++)"
_GWT_START = _GEODA_TOP + r" *+\n(\S++ ++\S++ ++[-+.\deE]++ *+(\n|\Z)){2}"


class Format(NamedTuple):
    """`reader` is "module:function", imported when needed. With none, `name` is refused."""

    name: str
    looks_like: _Test | None = None
    suffixes: str = ""
    reader: str = ""
    convert: str = ""

    def claims(self, source: Source) -> bool:
        return self.looks_like is not None and bool(self.looks_like(source))

    def read(self, source: Source, options: Options) -> FileGraph:
        if not self.reader:
            raise InvalidGraphError(f"this is {self.name}, which is not read; {self.convert}")
        graph: FileGraph = _load(self.reader)(source, options)
        if options.format == "edgelist" and isinstance(graph, MatrixGraph):
            raise InvalidGraphError("this is a matrix, and no edge list; leave --format out")
        # Refusing these would fail the other files of a batch that gives them for some.
        for remark in unused_options(graph, options, source.was_decoded):
            note(remark)
        if options.is_scored:
            graph = with_probabilities(graph, options)
        return _described(graph, source, self.name)


def unused_options(graph: FileGraph, options: Options, was_decoded: bool) -> list[str]:
    """For each option that the reading could not honour, the reason."""
    reading = graph._how_read()
    reasons = []
    if options.format == "table" and not isinstance(graph, MatrixGraph):
        reasons.append("--format table has no effect, as this is no square of numbers")
    if options.encoding and not was_decoded:
        reasons.append("--encoding has no effect, as this is not read as text")
    if options.variable is not None and reading.variable is None:
        reasons.append("--variable has no effect, as this has no part of that name")
    if options.columns and not reading.columns:
        reasons.append("--columns has no effect, as this is no table of edges")
    if options.header and not reading.has_header:
        reasons.append("--header has no effect, as this has no row that could be one")
    if options.header is False and reading.has_header:
        reasons.append("--no-header has no effect, as the columns have names of their own")
    return reasons


def _described(graph: FileGraph, source: Source, format_name: str) -> FileGraph:
    """The graph, told of its file and its format, after any layout that the reader found."""
    layout = graph._how_read().format
    title = _TITLES.get(format_name)
    if title is None:
        return graph._read_as(file=source.name)
    if layout != Reading().format:
        title = f"{layout} in {title}"
    return graph._read_as(file=source.name, format=title)


def _load(name: str) -> Any:
    module, function = name.split(":")
    return getattr(import_module(f".{module}", __package__), function)


def _asks(function: str) -> _Test:
    return lambda source: _load(function)(source)


def _magic(pattern: bytes) -> _Test:
    return lambda source: re.match(pattern, source.head, re.DOTALL)


def _zipped(name: str) -> _Test:
    return lambda source: source.zipped_format == name


def _line(pattern: str) -> _Test:
    """One of the first lines starts so."""
    return lambda source: re.search(rf"(?im)^[ \t]*+{pattern}", source.head_text[:_START])


def _start(pattern: str, comment: str = "[#%]") -> _Test:
    """The text starts so, after any comments."""
    after_comments = rf"(?:\s*+(?:{comment}).*+)*+\s*+(?:{pattern})"
    return lambda source: re.match(after_comments, source.head_text, re.IGNORECASE)


def _xml(root: str) -> _Test:
    tag = rf"<(?:[\w.-]++:)?(?:{root})[\s>]"

    def looks_like(source: Source) -> object:
        return source.head_text.lstrip().startswith("<") and re.search(tag, source.head_text)

    return looks_like


def _is_lgl(source: Source) -> bool:
    """Whether the text is LGL, in which a line `# vertex` is followed by its neighbours."""
    whole_lines = source.head_text[:_START].split("\n")[:-1]
    rows = [line.split() for line in whole_lines if line.strip()]
    heads = set()
    head = ""
    for row in rows:
        if row[0] == "#" and len(row) == 2:
            head = row[1]
            heads.add(head)
        elif not head or len(row) > 2 or row[0] == head or re.search("[,;|]", row[0]):
            return False
    is_no_edge_list = any(len(row) == 1 or row[0] in heads for row in rows)
    return len(heads) > 1 and is_no_edge_list


def _is_gal(source: Source) -> bool:
    """Whether the text is GAL.

    Under a count, each area has a line `id k`, and then a line of its k neighbours.
    """
    top, *lines = source.head_text[:_START].split("\n")
    if not re.fullmatch(_GEODA_TOP, top.strip()):
        return False
    areas = [
        (own.split(), near.split()) for own, near in zip(lines[:-2:2], lines[1:-1:2], strict=False)
    ]
    return len(areas) > 1 and all(own[1:] == [str(len(near))] for own, near in areas if own)


def _is_multiline_list(source: Source) -> bool:
    start = source.head_text[:_START]
    return "\n# GMT " in start and bool(re.search(r"(?m)^[^#\n].* \{.*\}$", start))


def _is_tgf(source: Source) -> bool:
    above, mark, below = source.head_text.partition("\n#\n")
    if not mark:
        return False
    nodes = [line.split() for line in above.split("\n") if line.strip()]
    ids = {row[0] for row in nodes}
    ends = {word for line in below.split("\n") for word in line.split()[:2]}
    has_labels = any(len(row) != 2 or row[1] not in ids for row in nodes)
    return bool(ends) and len(ids) == len(nodes) and ends <= ids and has_labels


_BY_NETWORKX = "NetworkX's {} reads it, and write_graphml converts it".format
_BY_IGRAPH = "igraph's Graph.Read_{} reads it, and write_graphml converts it".format
_BY_GEPHI = "Gephi opens it, and exports GraphML"
_DELIMITED = "delimited:read_delimited"

FORMATS = [
    Format("npy", _magic(rb"\x93NUMPY"), ".npy", "binary:read_npy"),
    Format("npz", _zipped("npz"), ".npz", "binary:read_npz"),
    Format("mat", _magic(rb"MATLAB [57]"), ".mat", "matlab:read_mat"),
    Format("parquet", _magic(rb"PAR1[\0-\x1f]"), ".parquet .pq", "parquet:read_parquet"),
    Format("xlsx", _zipped("xlsx"), ".xlsx .xlsm .ods", "sheets:read_spreadsheet"),
    Format("xls", _magic(rb"\xd0\xcf\x11\xe0"), "", "sheets:read_spreadsheet"),
    Format("a tar archive", _magic(rb".{257}ustar[\0 ]"), convert="unpack it with tar -xf"),
    Format("a 7z or RAR archive", _magic(rb"7z\xbc\xaf|Rar!\x1a"), convert="unpack it"),
    Format("Zstandard data", _magic(rb"\x28\xb5\x2f\xfd"), convert="unpack it with zstd -d"),
    Format("HDF5", _magic(rb"\x89HDF"), convert="load it with h5py, and save the matrix as .npz"),
    Format("Feather", _magic(rb"ARROW1\0"), convert="save the table as Parquet"),
    Format("a pickle", _magic(rb"\x80[\x02-\x05]"), convert="if you trust it, load and export it"),
    Format("R data", _magic(rb"RD[XA][23]\n|X\n\0\0\0"), convert="export it with write.csv"),
    Format("graph-tool's format", _magic(rb"\xe2\x9b\xbe gt"), convert="save it as .graphml"),
    # Its lines may start with a bracket or a brace, and so it comes before the other text formats.
    Format("graph6", _asks("graph6:is_graph6"), ".g6", "graph6:read_graph6"),
    Format("graphml", _xml("graphml"), ".graphml .graphmlz", "xml_graphs:read_xml_graph"),
    Format("gexf", _xml("gexf"), ".gexf", "xml_graphs:read_xml_graph"),
    Format("json", _start(r'\{\s*+"|\[\s*+[\[{]', "(?!)"), ".json .cyjs", "json_graphs:read_json"),
    # What we write comes before the formats that are known by a line, which a name may hold.
    Format("csv", _start(r"source,target(,link(,\w++)?)?\n"), reader=_DELIMITED),
    Format("mtx", _line(r"%%?MatrixMarket[ \t]"), ".mtx", "matrix_market:read_matrix_market"),
    Format(
        "TNTP",
        _line("<NUMBER OF (ZONES|NODES|LINKS)>"),
        ".tntp",
        convert="delete the line that starts with ~ and all above it, and say --format edgelist",
    ),
    Format(
        "XML of another kind",
        _start(r"<(\?xml|!doctype|html|gxl|graph\b)"),
        convert="export GraphML or GEXF",
    ),
    Format("pajek", _line(r"\*vertices[ \t]++\d"), ".net .paj", "pajek:read_pajek"),
    Format(
        "DOT",
        _start(r'(strict\s++)?(di)?graph\s*+("[^"]*+"|\w++)?\s*+\{', r"#|//|/\*"),
        ".gv",
        convert="Graphviz converts it: gv2gml",
    ),
    Format("gml", _line(r"(?:[^#%\n]{0,200}\s)?graph\s*+\["), ".gml", "gml:read_gml"),
    Format(
        "Mathematica's notation",
        _start(
            r"(Graph\[)?\{[^{}\n\"]{1,80}(<->|->|\\\[)|(Graph\[)?\{(Und|D)irectedEdge\[|Graph\[\{"
        ),
        convert='convert it with Export["graph.graphml", g]',
    ),
    Format(
        "a Python list",
        _start(r"(EdgeView\()?\[\s*+\("),
        convert="write it with json.dump, or an edge to a line",
    ),
    Format(
        "GFA",
        _line(_GFA_LINE),
        convert="its links join the ends of segments, so list the edges that you mean as CSV",
    ),
    Format("GAL", _is_gal, convert="libpysal reads it, and its to_networkx converts it"),
    Format(
        "GWT",
        _start(_GWT_START, "(?!)"),
        convert="delete its first line, and say --format edgelist",
    ),
    Format("GDF", _start("nodedef>"), ".gdf", convert=_BY_GEPHI),
    Format(
        "UCINET's DL",
        _start(r"dl[\s,]++(n[rcm]?\s*+=?\s*+\d|format\b)"),
        ".dl",
        convert=_BY_IGRAPH("DL"),
    ),
    Format("Netdraw's VNA", _start(r"\*(node|tie) data"), ".vna", convert=_BY_GEPHI),
    Format("Tulip's TLP", _start(r'\(tlp\s++"'), ".tlp", convert=_BY_GEPHI),
    Format("LEDA", _start(r"LEDA\.GRAPH"), ".leda", convert=_BY_NETWORKX("read_leda")),
    Format(
        "Harwell-Boeing",
        _line(r"[RCPI][SUHZR][AE] {11}[ \d]{28}"),
        "",
        convert="scipy.io.hb_read reads it, and mmwrite converts it",
    ),
    Format(
        "TSPLIB",
        _line(r"(NODE_COORD|EDGE_DATA|EDGE_WEIGHT)_SECTION"),
        convert="cut out its edges as a list",
    ),
    Format(
        "digraph6",
        _start(r">>digraph6<<|&[?-~]++(\n&[?-~]++)*+\s*+\Z", "(?!)"),
        ".d6",
        convert="nauty-listg -e lists its arcs",
    ),
    Format(
        "dimacs", _start(r"p[ \t]++\w++[ \t]++\d++[ \t]++\d", r"c\b|[#%]"), "", "dimacs:read_dimacs"
    ),
    Format(
        "NetworkX's multiline adjacency list",
        _is_multiline_list,
        ".multiline_adjlist",
        convert=_BY_NETWORKX("read_multiline_adjlist"),
    ),
    Format(
        "adjlist",
        _line(r"# GMT \w{3} \w{3} "),
        ".adjlist",
        "delimited:read_adjacency_list",
    ),
    Format("sif", None, ".sif", "delimited:read_sif"),
    Format(
        "LGL",
        _is_lgl,
        ".lgl",
        convert=_BY_IGRAPH("Lgl") + "; if its # lines are comments, say --format edgelist",
    ),
    Format(
        "TGF",
        _is_tgf,
        ".tgf",
        convert="delete the line # and all above it, and say --format edgelist",
    ),
    Format("sparse6", None, ".s6", "graph6:read_graph6"),
    Format("metis", _asks("metis:is_metis"), ".metis", "metis:read_metis"),
    *(Format(name, reader=_DELIMITED) for name in ("edgelist", "table", "tsv")),
]
READABLE = {format.name: format for format in FORMATS if format.reader}
# Plain rows and columns need none, as their layout says it all.
_TITLES = {
    "npy": "NumPy's .npy",
    "npz": "NumPy's .npz",
    "mat": "MATLAB's .mat",
    "parquet": "Parquet",
    "xlsx": "a spreadsheet",
    "xls": "a spreadsheet",
    "graphml": "GraphML",
    "gexf": "GEXF",
    "json": "JSON",
    "mtx": "Matrix Market",
    "pajek": "Pajek",
    "gml": "GML",
    "dimacs": "DIMACS",
    "sif": "Cytoscape's SIF",
    "metis": "METIS",
}
_ROWS = Format("rows", reader=_DELIMITED)


def recognise(source: Source, options: Options) -> Format:
    if options.format in ("edgelist", "table"):  # which also settle what the rows of these are
        for name in "npy", "npz", "mat", "parquet", "xlsx", "xls", "json":
            if READABLE[name].claims(source):
                return READABLE[name]
    if options.format:
        return READABLE[options.format]
    for format in FORMATS:
        if format.claims(source):
            return format
    for format in FORMATS:
        if source.suffix in format.suffixes.split():
            return format
    return _ROWS
