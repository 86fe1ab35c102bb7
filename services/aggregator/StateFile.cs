using System.Security.Cryptography;
using System.Text;
using Apportion.Contracts;
using Apportion.Control.Aggregating;

namespace Apportion.Aggregator;

/// <summary>The files in the data folder that hold the aggregator's state and its name.</summary>
internal sealed class StateFile(string directory, string fleet)
{
    private readonly string path = Path.Combine(directory, $"{fleet}.aggregator.json");

    /// <summary>Two aggregators would overwrite each other's state, so the second to use this folder is refused.</summary>
    public IDisposable Lock()
    {
        try
        {
            return new FileStream(Path.ChangeExtension(path, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (Exception error) when (DurableFile.IsFailure(error))
        {
            throw new OperationFailedException(
                $"Cannot use {directory}; is another aggregator of '{fleet}' running? A standby needs its own --data. {error.Message}",
                error);
        }
    }

    /// <summary>A name that stays with this folder. A copy of the folder in another place has another.</summary>
    public string InstanceName()
    {
        var seedPath = Path.ChangeExtension(path, "id");
        var seed = Environment.MachineName;
        try
        {
            if (!File.Exists(seedPath))
            {
                File.WriteAllText(seedPath, $"{Guid.NewGuid():N}\n");
            }

            seed = File.ReadAllText(seedPath);
        }
        catch (Exception error) when (DurableFile.IsFailure(error))
        {
            // On a full disk the machine's name must do. Storing the state fails too, and that is reported.
        }

        var folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(seed + folder)), 0, 4);
    }

    /// <summary>A damaged file is set aside, since a site with a limit is safer with an aggregator that has lost its demands.</summary>
    /// <exception cref="BadInputException">A newer release wrote the file, which is then left as it is.</exception>
    public (AggregatorState? State, string? Problem) Load()
    {
        if (!File.Exists(path))
        {
            return (null, null);
        }

        try
        {
            if (AggregatorState.TryDecode(File.ReadAllBytes(path), out var state, out var reason))
            {
                return (state, null);
            }

            return reason == AggregatorState.IsNewerReason
                ? throw new BadInputException($"Cannot use {path}: {reason}. Move it away to start with no demand.")
                : (null, SetAside(reason));
        }
        catch (IOException error)
        {
            return (null, SetAside(error.Message.TrimEnd('.')));
        }
    }

    /// <returns>Why it could not be stored, or null.</returns>
    public string? Save(AggregatorState state)
    {
        try
        {
            DurableFile.Replace(path, state.Encode());
            return null;
        }
        catch (Exception error) when (DurableFile.IsFailure(error))
        {
            return $"Cannot store the demand, so a restart would {(TryDelete() ? "end it" : "bring back an older one")}: {error.Message}";
        }
    }

    private string SetAside(string reason) =>
        $"The stored demands and live limits are lost, so send them again. Cannot use {Path.GetFileName(path)}: {reason}. "
        + DurableFile.SetAside(path);

    /// <summary>Restarting with no demand is safer than restarting with one that has since been replaced.</summary>
    private bool TryDelete()
    {
        try
        {
            File.Delete(path);
            return true;
        }
        catch (Exception error) when (DurableFile.IsFailure(error))
        {
            return false;
        }
    }
}
