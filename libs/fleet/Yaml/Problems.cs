namespace Apportion.Contracts.Fleets.Yaml;

/// <summary>Gathers what is wrong with a file, so that all of it is reported at once.</summary>
internal sealed class Problems(string path)
{
    /// <summary>The line of a value that stands in no file.</summary>
    public const int NoLine = 0;

    private const int MaxShown = 100;

    private readonly List<(string Path, int Line, string Message)> found = [];

    private Problems(string path, List<(string Path, int Line, string Message)> found)
        : this(path) => this.found = found;

    /// <summary>The folder that paths in the file are relative to.</summary>
    public string Folder { get; } = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";

    public bool IsEmpty => found.Count == 0;

    /// <summary>Whether more would go unshown, so that costly searches for a remedy can stop.</summary>
    public bool IsFull => found.Count > MaxShown;

    /// <summary>Gathers what is wrong with a file that this one names, to be reported along with the rest.</summary>
    public Problems ForFile(string other) => new(other, found);

    public void Add(int line, string message)
    {
        // An anchor is read once for each of its aliases.
        if (!IsFull && !found.Contains((path, line, message)))
        {
            found.Add((path, line, message));
        }
    }

    public void ThrowIfAny()
    {
        if (found.Count > 0)
        {
            var lines = found.Take(MaxShown).OrderBy(problem => (problem.Path != path, problem.Line))
                .Select(problem => problem.Line == NoLine ? problem.Message : $"{problem.Path}:{problem.Line}: {problem.Message}");
            throw new BadInputException(string.Join('\n', IsFull ? lines.Append($"{path}: more errors follow these {MaxShown}.") : lines));
        }
    }
}
