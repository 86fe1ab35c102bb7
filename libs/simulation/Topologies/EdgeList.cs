using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Microsoft.VisualBasic.FileIO;

namespace Apportion.Simulation.Topologies;

/// <summary>Reads a table with one link in each row, such as the lines of a distribution feeder.</summary>
internal static class EdgeList
{
    private const int HeaderSearchRows = 20;

    private static readonly string[] Delimiters = ["\t", ";", ",", "|"];

    // Compared without case, spaces and underscores.
    private static readonly (string From, string To)[] KnownColumns =
    [
        ("from", "to"), ("bus1", "bus2"), ("frombus", "tobus"), ("fbus", "tbus"), ("source", "target"), ("node1", "node2"),
        ("fromnode", "tonode"), ("nodea", "nodeb"), ("bus0", "bus1"), ("src", "dst"), ("parent", "child"),
    ];

    public static Topology Load(string path, string? columns)
    {
        var content = Accents.Compose(UserFile.Decode(UserFile.ReadBytes(path, "edge list", FleetFile.MaxBytes)));
        var rows = content.ReplaceLineEndings("\n").Split('\n')
            .Select((text, index) => (Line: index + 1, Text: text))
            .Where(row => row.Text.AsSpan().Trim(" \t,;\"\u001a") is not ([] or ['#', ..] or ['s', 'e', 'p', '=', ..]))
            .ToList();
        var (firstRow, delimiter, from, to) = FindColumns(path, [.. rows.Take(HeaderSearchRows).Select(row => row.Text)], columns);
        OrderedDictionary<string, string> buses = new(StringComparer.OrdinalIgnoreCase);
        List<(int, int)> links = [];
        var (topLine, topText) = rows[Math.Max(0, firstRow - 1)];
        var top = Split(topText, delimiter);
        var linkColumns = new LinkColumns(path, firstRow > 0 ? top : [], delimiter);
        foreach (var (line, text) in rows.Skip(firstRow))
        {
            var cells = Split(text, delimiter);
            var (start, end) = (Place(cells.ElementAtOrDefault(from), line), Place(cells.ElementAtOrDefault(to), line));
            links.Add((start, end));

            // Between spaces an empty cell does not show, so a short row may have shifted too.
            if (cells.Skip(top.Length).Any(cell => cell.Length > 0) || (delimiter == " " && cells.Length < top.Length))
            {
                throw new BadInputException($"{path}:{line}: this row has {cells.Length} cells and line {topLine} has {top.Length}, "
                    + "so its columns are in doubt. Give every row the same columns, and one link.");
            }

            linkColumns.Read(buses.GetAt(start).Key, buses.GetAt(end).Key, cells, line);
        }

        // A list without a header may well begin with node1,node2.
        if (firstRow > 0 && columns is null && from + to == 1 && top.Take(2).Any(buses.ContainsKey))
        {
            throw new BadInputException($"{path}:{topLine}: this row could be a header or a link. "
                + "Put the header from,to above a link, or name a header's columns with --edge-columns A,B.");
        }

        return Checked(path, new("edges", [.. buses.Keys], links) { Faults = [.. linkColumns.Faults], Notes = [.. linkColumns.Notes] });

        int Place(string? bus, int line)
        {
            if (string.IsNullOrEmpty(bus))
            {
                throw new BadInputException($"{path}:{line}: this row does not name both ends of a link. Complete or remove it.");
            }

            var id = string.Concat(bus.Select(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-' ? letter : '_'));
            id = Names.IsValid(id) && !id.Equals(Names.Fleet, StringComparison.OrdinalIgnoreCase) ? id : $"n{id}";
            if (!Names.IsValid(id) || (!buses.TryAdd(id, bus, out var place) && !buses[id].Equals(bus, StringComparison.OrdinalIgnoreCase)))
            {
                throw new BadInputException($"{path}:{line}: {Spelling.Quote(bus)} gives no node id of its own. "
                    + $"Name it with up to {Limits.NameLength} ASCII letters, digits, '-' and '_'.");
            }

            return place;
        }
    }

    /// <summary>The name of a column, as it is compared.</summary>
    public static string Plain(string column) => string.Concat(column.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static (int FirstRow, string Delimiter, int From, int To) FindColumns(string path, string[] rows, string? columns)
    {
        var wanted = columns?.Split(',') switch
        {
            null => KnownColumns,
            [var from, var to] when Plain(from) != Plain(to) => [(Plain(from), Plain(to))],
            _ => throw new BadInputException("--edge-columns takes the names of two columns, as in from,to."),
        };
        foreach (var (index, row) in rows.Index())
        {
            var header = Split(row, DelimiterOf(row)).Select(Plain).ToList();
            if (wanted.FirstOrDefault(pair => header.Contains(pair.From) && header.Contains(pair.To)) is ({ } from, { } to))
            {
                return (index + 1, DelimiterOf(row), header.IndexOf(from), header.IndexOf(to));
            }
        }

        var first = rows.FirstOrDefault() ?? throw new BadInputException($"{path}: the edge list is empty. Write one link in each row.");
        return columns is null && Split(first, DelimiterOf(first)).Length == 2
            ? (0, DelimiterOf(first), 0, 1)
            : throw new BadInputException($"{path}: cannot tell which columns hold the ends of a link; the first row is "
                + $"{Spelling.Quote(first)}. Name two of them with --edge-columns A,B.");
    }

    private static Topology Checked(string path, Topology topology)
    {
        if (topology.Ids.Count is 0 or > Limits.Nodes)
        {
            throw new BadInputException($"{path}: the edge list has {topology.Ids.Count} nodes. Give from 1 to {Limits.Nodes}.");
        }

        var nodes = topology.ToFleet().Nodes;
        if (nodes.FirstOrDefault(node => node.Neighbours.Count > Limits.Neighbours) is { } hub)
        {
            throw new BadInputException($"{path}: '{hub.Id}' has {hub.Neighbours.Count} neighbours, and the limit is {Limits.Neighbours}.");
        }

        var pieces = new FleetGraph(nodes).Pieces().ToList();
        return pieces.Count == 1 ? topology : throw new BadInputException(
            $"{path}: the graph is in {pieces.Count} pieces: no link leads from '{nodes[pieces[0][0]].Id}' to '{nodes[pieces[1][0]].Id}'. "
            + "Add one, or if the first row is a header, name its columns with --edge-columns A,B.");
    }

    private static string DelimiterOf(string row) => Delimiters.FirstOrDefault(row.Contains) ?? " ";

    // A row whose quotes do not close has no cells.
    private static string[] Split(string row, string delimiter)
    {
        using var parser = new TextFieldParser(new StringReader(row)) { Delimiters = [delimiter] };
        try
        {
            return [.. (parser.ReadFields() ?? []).Where(cell => delimiter != " " || cell.Length > 0)];
        }
        catch (MalformedLineException)
        {
            return [];
        }
    }
}
