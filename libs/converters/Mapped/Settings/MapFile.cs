using System.Text.RegularExpressions;
using Apportion.Contracts.Fleets.Sections;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>
/// A file with the keys of a converter that hold for every device of a kind. A converter's <c>map</c> names it, and the converter's own
/// keys win over the file's. The file's <c>params</c> declare what differs between devices, such as a serial number in a topic.
/// </summary>
public static partial class MapFile
{
    public const int MaxBytes = 64 * 1024;

    private const string ResourcePrefix = "maps/";
    private const string Extension = ".yaml";

    /// <summary>The names of the maps that are built in, which are the files of <c>examples/maps</c>.</summary>
    public static IReadOnlyList<string> Shipped { get; } =
    [
        .. typeof(MapFile).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
            .Select(name => name[ResourcePrefix.Length..^Extension.Length])
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>Reads a converter whose keys come from somewhere other than a fleet file.</summary>
    /// <param name="keys">The keys of the converter, <c>map</c> among them.</param>
    /// <exception cref="BadInputException">One line for each error.</exception>
    public static ConverterSpec Load(IReadOnlyDictionary<string, string> keys, IReadOnlyDictionary<string, string> parameters)
    {
        static Pair[] PairsOf(IReadOnlyDictionary<string, string> values) =>
            [.. values.Select(pair => new Pair(pair.Key, Problems.NoLine, new ScalarElement(Problems.NoLine, pair.Value)))];

        var problems = new Problems("arguments");
        Pair[] pairs = [.. PairsOf(keys), new("params", Problems.NoLine, new MapElement(Problems.NoLine, PairsOf(parameters)))];
        var spec = ConverterSection.Read(new("converter", Problems.NoLine, new MapElement(Problems.NoLine, pairs), problems));
        problems.ThrowIfAny();
        return spec ?? throw new InvalidOperationException("A converter was refused without a reason.");
    }

    /// <summary>Adds the keys of the map that a converter names, if it names one.</summary>
    /// <returns>False if the map cannot be used, which has been reported.</returns>
    internal static bool TryInclude(Section converter)
    {
        if (converter["map"] is not { } map)
        {
            converter.OnlyIf(false, "params", "only a 'map' has parameters");
            return true;
        }

        if (Open(map) is not var (path, text))
        {
            return false;
        }

        var problems = map.Problems.ForFile(path);
        if (Composer.Compose(text, problems) is not { } root)
        {
            return false;
        }

        var file = new Field(Path.GetFileName(path), root.Line, root, problems);
        if (file.Entries() is not { } entries || ReadParameters(map, entries, converter["params"]) is not { } parameters)
        {
            return false;
        }

        entries.FirstOrDefault(entry => entry.Key == "map")?.Report("a map cannot name another. Write its keys here.");
        converter.AddDefaults(new Field(file.Key, root.Line, Filled(root, parameters), problems).Entries() ?? []);
        return true;
    }

    private static (string Path, string Text)? Open(Field map)
    {
        if (map.Text() is not { } name || map.Path() is not { } path)
        {
            return null;
        }

        using var shipped = typeof(MapFile).Assembly.GetManifestResourceStream(ResourcePrefix + name + Extension);
        if (shipped is not null)
        {
            using var reader = new StreamReader(shipped);
            return (name + Extension, reader.ReadToEnd());
        }

        if (!File.Exists(path) && !name.AsSpan().ContainsAny('/', '\\', '.'))
        {
            map.Report($"{Spelling.Quote(name)} is neither a file nor a map that is built in. {Spelling.Suggest(name, Shipped)}");
            return null;
        }

        try
        {
            return (path, UserFile.Decode(UserFile.ReadBytes(path, "map", MaxBytes)));
        }
        catch (BadInputException error)
        {
            map.Report(error.Message);
            return null;
        }
    }

    /// <returns>A value for each parameter that the file declares, or null if one is lacking or wrong.</returns>
    private static Dictionary<string, string>? ReadParameters(Field map, IReadOnlyList<Field> file, Field? given)
    {
        var declared = file.FirstOrDefault(entry => entry.Key == "params")?.Entries() ?? [];
        var values = given?.Entries() ?? [];
        string[] names = [.. declared.Select(entry => entry.Key)];
        var unknown = values.Where(value => !names.Contains(value.Key)).ToList();
        unknown.ForEach(value => value.Report(
            $"the map has no such parameter. {(names.Length == 0 ? "Remove it." : Spelling.Suggest(value.Key, names))}"));

        Dictionary<string, string> parameters = [];
        foreach (var parameter in declared)
        {
            var value = values.FirstOrDefault(entry => entry.Key == parameter.Key) ?? (parameter.IsEmpty ? null : parameter);
            if (value is null && unknown.Count == 0)
            {
                var example = map.Line == Problems.NoLine ? $"--param {parameter.Key}=..." : $"params: {{ {parameter.Key}: ... }}";
                map.Report($"it needs the parameter '{parameter.Key}'. Give it, as in '{example}'.");
            }

            if (ReadParameter(value) is { } text)
            {
                parameters.Add(parameter.Key, text);
            }
        }

        return parameters.Count == declared.Count ? parameters : null;
    }

    /// <summary>A parameter stands in topics, URLs and JSON, so it may hold nothing that has a meaning there.</summary>
    private static string? ReadParameter(Field? field)
    {
        var text = field?.Text();
        if (text is null || text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.' or ':' or '/'))
        {
            return text;
        }

        field?.Report($"{Spelling.Quote(text)} cannot stand in a topic or a payload. Use only letters, digits and - _ . : /");
        return null;
    }

    private static Element Filled(Element element, Dictionary<string, string> parameters) => element switch
    {
        ScalarElement { Text: { } text } scalar => scalar with
        {
            Text = Parameter().Replace(text, found => parameters.GetValueOrDefault(found.Value[1..], found.Value)),
        },
        ListElement list => list with { Items = [.. list.Items.Select(item => Filled(item, parameters))] },
        MapElement map => map with { Pairs = [.. map.Pairs.Select(pair => pair with { Value = Filled(pair.Value, parameters) })] },
        _ => element,
    };

    [GeneratedRegex(@"\$(?!value\b)[a-z][a-z0-9_]*")]
    private static partial Regex Parameter();
}
