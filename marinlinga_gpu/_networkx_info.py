"""What NetworkX reads on every `import networkx`. It must import nothing."""


def get_info() -> dict[str, object]:
    return {
        "backend_name": "marinlinga",
        "project": "marinlinga-gpu",
        "package": "marinlinga_gpu",
        "short_summary": "Line graphs, and their verified inversion, in linear time.",
        "functions": {
            "inverse_line_graph": {
                "additional_docs": "Handles disconnected graphs, and gives a proof with a refusal."
            },
            "line_graph": {"additional_docs": "The rows are built by compiled code."},
        },
    }
