using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Simulation.Topologies;

/// <summary>Reads the columns of an edge list that are named as the keys of a fault, such as <c>delay_ms</c> and <c>loss</c>.</summary>
internal sealed partial class LinkColumns
{
    private static readonly string[] Keys = ["delay_ms", "jitter_ms", "loss"];
    private static readonly string[] TellingWords = ["delay", "latency", "jitter", "loss", "drop", "rtt"];

    // The other keys of a fault. They are short, and would be found inside many a harmless name.
    private static readonly string[] OtherKeys = ["cut", "late", "late_ms", "duplicate", "at_s", "until_s"];

    private readonly string path;
    private readonly string[] header;
    private readonly bool hasDecimalComma;
    private readonly Dictionary<string, int> columns = [];
    private readonly OrderedDictionary<(string From, string To), (int Line, FaultSpec Fault)> rows = [];

    /// <param name="header">Empty for a list without one.</param>
    public LinkColumns(string path, string[] header, string delimiter)
    {
        (this.path, this.header, hasDecimalComma) = (path, header, delimiter == ";");
        foreach (var (column, name) in header.Index())
        {
            if (Array.Find(Keys, key => EdgeList.Plain(key) == EdgeList.Plain(name)) is { } key && !columns.TryAdd(key, column))
            {
                throw new BadInputException($"{path}: two columns are named {key}. Keep one.");
            }
        }
    }

    /// <summary>One for each column that seems meant to describe the links, and is not read.</summary>
    public IEnumerable<string> Notes => header
        .Where((name, column) => !columns.ContainsValue(column) && SeemsToDescribeLinks(EdgeList.Plain(name)))
        .Select(name => $"{path}: the column {Spelling.Quote(name)} is not read. Those that count are {string.Join(", ", Keys)}.");

    /// <summary>A row holds for both directions of its link, unless the other direction has a row of its own.</summary>
    public IEnumerable<FaultSpec> Faults => rows.Select(row => row.Value.Fault with
    {
        Link = $"{row.Key.From}{(rows.ContainsKey((row.Key.To, row.Key.From)) ? '>' : '/')}{row.Key.To}",
    });

    public void Read(string from, string to, string[] cells, int line)
    {
        if (columns.Count == 0 || from == to)
        {
            return;
        }

        var fault = FaultKeys.Read(link: null, (key, max) => Number(key, max, cells, line), flag: _ => null);
        if (!rows.TryAdd((from, to), (line, fault)) && rows[(from, to)].Fault != fault)
        {
            throw new BadInputException(
                $"{path}:{line}: line {rows[(from, to)].Line} gives the link from '{from}' to '{to}' other values. Keep one of the two.");
        }
    }

    private static bool SeemsToDescribeLinks(string plainName) =>
        TellingWords.Any(plainName.Contains) || OtherKeys.Select(EdgeList.Plain).Contains(plainName);

    [GeneratedRegex("^[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Thousands();

    private double? Number(string key, double max, string[] cells, int line)
    {
        if (!columns.TryGetValue(key, out var column) || cells.ElementAtOrDefault(column) is not { Length: > 0 } cell)
        {
            return null;
        }

        var unit = key == "loss" ? "%" : "ms";
        var hasUnit = cell.EndsWith(unit, StringComparison.OrdinalIgnoreCase);
        var digits = (hasUnit ? cell[..^unit.Length] : cell).Trim();
        var isPercent = unit == "%" && (hasUnit || header[column].Contains('%'));
        if (Thousands().IsMatch(digits) && (hasDecimalComma || digits.Contains(',')))
        {
            throw Refusal("could have decimals or thousands. Write thousands with no separator, and decimals as in 1.5.");
        }

        if (!Quantity.TryParseNumber(digits.Replace(',', '.'), out var number, out _))
        {
            throw Refusal("is not a number. Give one, or leave the cell empty for 0.");
        }

        number /= isPercent ? 100 : 1;
        return number >= 0 && number <= max ? number : throw Refusal(key == "loss"
            ? "is not a share of messages from 0 to 1. Write 0.05 or 5 %, or rename the column if it means another kind of loss."
            : $"is out of range. Give from 0 to {max} ms.");

        BadInputException Refusal(string reason) => new($"{path}:{line}: {key} {Spelling.Quote(cell)} {reason}");
    }
}
