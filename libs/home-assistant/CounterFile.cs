using System.Text.Json.Nodes;

namespace Apportion.HomeAssistant;

/// <summary>A copy of the energy counters on disk, for when the broker has forgotten its own.</summary>
internal sealed class CounterFile(string directory, string fleet)
{
    private readonly string path = Path.Combine(directory, $"{fleet}.energy.json");

    /// <summary>Why the last load or save failed, or null.</summary>
    public string? Problem { get; private set; }

    /// <summary>Null if it is missing or damaged.</summary>
    public JsonObject? Load()
    {
        JsonObject? counters = null;
        Try("read", () => counters = File.Exists(path) ? JsonPayload.Read(File.ReadAllBytes(path)) : null);
        return counters;
    }

    public void Save(JsonObject counters) => Try("store", () =>
    {
        var temporary = path + ".new";
        using (var file = File.Create(temporary))
        {
            file.Write(JsonPayload.Write(counters));
            file.Flush(flushToDisk: true);
        }

        File.Move(temporary, path, overwrite: true);
    });

    private void Try(string verb, Action access)
    {
        try
        {
            access();
            Problem = null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Problem = $"Cannot {verb} Home Assistant's energy counters: {error.Message}";
        }
    }
}
