using Apportion.Contracts;
using Apportion.Control.Aggregating;

namespace Apportion.Aggregator;

/// <summary>The aggregator's memory across restarts. It is replaced whole, so a power cut leaves the old state or the new.</summary>
internal sealed class StateFile(string directory, string fleet)
{
    private readonly string path = Path.Combine(directory, $"{fleet}.aggregator.json");

    /// <summary>Two aggregators would outbid each other for ever, so the second to use this folder is refused.</summary>
    public IDisposable Lock()
    {
        try
        {
            return new FileStream(Path.ChangeExtension(path, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new OperationFailedException($"Cannot use {directory}; is another aggregator of '{fleet}' running? {error.Message}", error);
        }
    }

    public AggregatorState? Load() =>
        !File.Exists(path) ? null
        : AggregatorState.TryDecode(File.ReadAllBytes(path), out var state, out var reason) ? state
        : throw new BadInputException($"Cannot use {path}: {reason}. Move it away to start with no demand.");

    /// <returns>Why it could not be stored, or null.</returns>
    public string? Save(AggregatorState state)
    {
        var draft = path + ".new";
        try
        {
            using (var file = File.Create(draft))
            {
                file.Write(state.Encode());
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite: true);
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return $"Cannot store the demand, so a restart would {(TryForget() ? "end it" : "bring back an older one")}: {error.Message}";
        }
    }

    /// <summary>No demand is safer than one that has been replaced.</summary>
    private bool TryForget()
    {
        try
        {
            File.Delete(path);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
