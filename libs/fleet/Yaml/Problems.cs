namespace Apportion.Contracts.Fleets.Yaml;

/// <summary>Gathers what is wrong with a file, so that all of it is reported at once.</summary>
internal sealed class Problems(string path)
{
    private const int MaxShown = 100;

    private readonly List<(int Line, string Message)> found = [];

    /// <summary>The folder that paths in the file are relative to.</summary>
    public string Folder { get; } = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";

    public bool IsEmpty => found.Count == 0;

    /// <summary>Whether more would go unshown, so that costly searches for a remedy can stop.</summary>
    public bool IsFull => found.Count > MaxShown;

    public void Add(int line, string message)
    {
        // An anchor is read once for each of its aliases.
        if (!IsFull && !found.Contains((line, message)))
        {
            found.Add((line, message));
        }
    }

    public void ThrowIfAny()
    {
        if (found.Count > 0)
        {
            var lines = found.Take(MaxShown).OrderBy(problem => problem.Line)
                .Select(problem => $"{path}:{problem.Line}: {problem.Message}");
            throw new BadInputException(string.Join('\n', IsFull ? lines.Append($"{path}: more errors follow these {MaxShown}.") : lines));
        }
    }
}
