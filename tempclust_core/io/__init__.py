"""Files to graphs, and results to files. These signatures are fixed; the modules are landing.

``source`` is a path or bytes; ``name`` is the file's name. Columns go by header or by number from 1.

read_graph(source, **options) -> nx.Graph
read_network(source, name=None, **options) -> Network(graph, true_times: dict, report: Report)
    Report: .format, .notes (tuple of plain sentences: all that was merged, dropped or assumed),
    .merged_edges, .loops, .time_column, .time_candidates (columns that may be weights or times)
    options (ReadOptions, all default None = guess): format (FORMATS), encoding, separator, header (bool),
    skip_rows, sheet, member, source_column, target_column, time_column ("none" for no times),
    date_order ("day-first" | "month-first" | "year-first"), decimal, bipartite, node_names ("id" | "label")
AmbiguousInput(InputError): .option, .choices  -> offer the choices, call again with {option: choice}
preview_file(source, name=None, **options) -> Preview(format, rows: DataFrame, columns: tuple[str],
    header, source_column, target_column, time_column, separator, encoding, sheets, members)
    (columns is empty, and rows has the first lines of text, for a file that is not a table)
largest_component(network) -> Network;  k_core(network, k) -> Network
read_node_times(source, name=None, *, nodes=None, node_column=None, unknown_time=None, seed_time=None,
    larger_is=None, **options) -> NodeTimes(times: dict, seed_nodes: list, notes)
read_known_pairs(source, name=None, *, nodes=None, **options) -> list[(older, younger)]
read_seed_nodes(source, name=None, *, nodes=None, node_column=None, **options) -> list[str]
examples.EXAMPLES: dict[name, Example(name, description, credit)];  examples.load_example(name) -> Network
Exports; ``target`` is a path or a binary file such as io.BytesIO:
    write_table(frame, target)  (any DataFrame as spreadsheet-safe CSV)
    write_node_table(estimate, order, target);  write_p_uv(estimate, target)  (up to MAX_P_UV_NODES)
    write_graphml(graph, estimate, order, target, true_times=None);  write_gexf(same)
Analysis(graph, true_times={}, seed_nodes=None, known_pairs=[], known_times={}, settings={JSON values},
    estimate=None);  save_analysis(analysis, target);  open_analysis(source) -> Analysis;  ANALYSIS_SUFFIX
"""

from tempclust_core.io import examples
from tempclust_core.io.facts import NodeTimes, read_known_pairs, read_node_times, read_seed_nodes
from tempclust_core.io.network import Network, Report, k_core, largest_component
from tempclust_core.io.options import DATE_ORDERS, FORMATS, AmbiguousInput, ReadOptions
from tempclust_core.io.reading import Preview, preview_file, read_graph, read_network
