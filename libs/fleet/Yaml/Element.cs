namespace Apportion.Contracts.Fleets.Yaml;

/// <summary>A part of a YAML document.</summary>
/// <param name="Size">How many elements it holds once every alias in it is written out.</param>
internal abstract record Element(int Line, long Size);

/// <param name="Text">Null where the file gives no value.</param>
internal sealed record ScalarElement(int Line, string? Text) : Element(Line, 1);

internal sealed record ListElement(int Line, IReadOnlyList<Element> Items) : Element(Line, 1 + Items.Sum(item => item.Size));

internal sealed record MapElement(int Line, IReadOnlyList<Pair> Pairs) : Element(Line, 1 + Pairs.Sum(pair => pair.Value.Size));

internal sealed record Pair(string Key, int Line, Element Value);
