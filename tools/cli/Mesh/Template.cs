using System.Text.RegularExpressions;

namespace Apportion.Cli.Mesh;

/// <summary>Fills the files of mosquitto/ and deploy/, which are built into the tool. A value is never expanded again.</summary>
internal sealed partial class Template(params (string Name, string Value)[] values)
{
    public Template With(params (string Name, string Value)[] more) => new([.. more, .. values]);

    /// <returns>The text, with no line break at its end.</returns>
    public string Fill(string file)
    {
        using var reader = new StreamReader(typeof(Template).Assembly.GetManifestResourceStream($"mesh/{file}")
            ?? throw new InvalidOperationException($"The template {file} is not built in."));
        return Placeholder().Replace(reader.ReadToEnd(), found => ValueOf(found.Groups[1].Value)).TrimEnd();
    }

    private string ValueOf(string name) => values.First(value => value.Name == name).Value;

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Placeholder();
}
