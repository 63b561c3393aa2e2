import semicyk


class SpansFormatter(semicyk.Formatter):
    """The phrases of each sentence's best tree, one a line."""

    def __init__(self, shortest: int = 2):
        self.shortest = shortest

    def header(self, columns):
        return "sentence\tlabel\twords\n"

    def format(self, result):
        if not result.accepted:
            return ""
        return "".join(
            f"{result.index}\t{node.label}\t{' '.join(node.leaves())}\n"
            for node in result.parse.best().tree.subtrees()
            if len(node.leaves()) >= self.shortest
        )
