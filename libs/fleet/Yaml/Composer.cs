using Apportion.Contracts.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Apportion.Contracts.Fleets.Yaml;

/// <summary>
/// Builds elements from YamlDotNet's events. Its own node model stops at the first repeated key, allows an alias inside its own anchor
/// and sets no bound on what aliases expand to.
/// </summary>
internal sealed class Composer(Scanner scanner, Problems problems)
{
    private const int MaxDepth = 16;
    private const long MaxElements = 2_000_000;
    private const string MergeKey = "<<";

    private readonly Parser parser = new(scanner);
    private readonly Dictionary<AnchorName, Element> anchors = [];
    private long elements;
    private int line = 1;

    /// <summary>The one document in the text, or null when it is not YAML.</summary>
    public static Element? Compose(string text, Problems problems)
    {
        // Text pasted from a web page is indented with no-break spaces, which look like spaces and which YAML takes for letters.
        // An ellipsis saved on Windows reads as U+0085, which would end a comment as a line break does.
        var plain = text.Replace('\u00A0', ' ').Replace('\u0085', '…');
        return new Composer(new(new StringReader(plain)), problems).Document();
    }

    private Element? Document()
    {
        try
        {
            parser.Consume<StreamStart>();
            if (!parser.TryConsume<DocumentStart>(out _))
            {
                return new ScalarElement(1, null);
            }

            var root = Next(0);
            parser.Consume<DocumentEnd>();
            while (parser.TryConsume<DocumentStart>(out var second))
            {
                if (Next(0) is not ScalarElement { Text: null })
                {
                    problems.Add(
                        (int)second.Start.Line, "a second YAML document starts here. Keep one fleet in a file, and remove the '---'.");
                    break;
                }

                parser.Consume<DocumentEnd>();
            }

            return root;
        }
        catch (InvalidDataException error)
        {
            problems.Add(line, error.Message);
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException or OverflowException)
        {
            // The scanner reports some malformed text with the platform's exceptions, which say nothing to a user.
            var (at, cause) = error is YamlException yaml ? (LineOf(yaml), $" ({yaml.Message.TrimEnd('.')})") : (line, "");
            problems.Add(
                at, $"this is not valid YAML{cause}. Indent with spaces, close every bracket and quote, and write \"*\" in quotes.");
        }

        return null;
    }

    // An open quote or bracket is best shown where it opens. The error for a tab carries no place.
    private int LineOf(YamlException error)
    {
        if (error.Message.Contains("quoted") || error.Message.Contains("flow"))
        {
            return (int)error.Start.Line;
        }

        return (int)(error.Message.Contains("tab") ? scanner.CurrentPosition.Line : error.End.Line);
    }

    private Element Next(int depth)
    {
        var start = parser.Consume<ParsingEvent>();
        line = (int)start.Start.Line;
        if (depth > MaxDepth)
        {
            throw new InvalidDataException($"values are nested more than {MaxDepth} deep. Check the brackets and the indentation.");
        }

        if (start is NodeEvent { Tag.IsLocal: true } tagged)
        {
            problems.Add(line, $"the tag {Spelling.Quote(tagged.Tag.Value)} means nothing in a fleet file. Write the value itself.");
        }

        var element = start switch
        {
            AnchorAlias alias => anchors.GetValueOrDefault(alias.Value) ?? throw new InvalidDataException(
                $"the alias {Spelling.Quote($"*{alias.Value}")} has no anchor that ends before it. Define it first, or put it in quotes."),
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" } => new ScalarElement(line, null),
            Scalar scalar => new ScalarElement(line, scalar.Value),
            SequenceStart => NextList(line, depth),
            MappingStart => NextMap(line, depth),
            _ => throw new YamlException(start.Start, start.End, "a value is missing"),
        };
        elements += start is AnchorAlias ? element.Size : 1;
        if (elements > MaxElements)
        {
            throw new InvalidDataException(
                $"with its aliases written out, the file holds more than {MaxElements} values. Use fewer aliases.");
        }

        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            anchors[anchored.Anchor] = element;
        }

        return element;
    }

    private ListElement NextList(int startLine, int depth)
    {
        List<Element> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Next(depth + 1));
        }

        return new(startLine, items);
    }

    private MapElement NextMap(int startLine, int depth)
    {
        OrderedDictionary<string, Pair> pairs = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var (key, value) = (Next(depth + 1), Next(depth + 1));
            if (key is not ScalarElement { Text: { } name })
            {
                problems.Add(key.Line, "a key must be a plain word. Write 'key: value'.");
            }
            else if (!pairs.TryAdd(name, new(name, key.Line, value)))
            {
                problems.Add(key.Line, $"{Spelling.Quote(name)} is given twice, first on line {pairs[name].Line}. Remove or rename one.");
            }
        }

        if (pairs.Remove(MergeKey, out var merge))
        {
            foreach (var source in merge.Value is ListElement list ? list.Items : [merge.Value])
            {
                if (source is not MapElement map)
                {
                    problems.Add(merge.Line, "'<<' merges mappings only. Give it the alias of one.");
                    continue;
                }

                foreach (var pair in map.Pairs)
                {
                    pairs.TryAdd(pair.Key, pair);
                }
            }
        }

        return new(startLine, [.. pairs.Values]);
    }
}
