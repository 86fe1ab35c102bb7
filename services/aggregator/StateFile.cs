using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Apportion.Contracts;
using Apportion.Control.Aggregating;
using Microsoft.Win32.SafeHandles;

namespace Apportion.Aggregator;

/// <summary>The file that holds the aggregator's state. It is replaced whole, so a power cut leaves the old state or the new.</summary>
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
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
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
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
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
        var temporary = path + ".new";
        try
        {
            using (var file = File.Create(temporary))
            {
                file.Write(state.Encode());
                file.Flush(flushToDisk: true);
            }

            File.Move(temporary, path, overwrite: true);
            FlushDirectory();
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return $"Cannot store the demand, so a restart would {(TryDelete() ? "end it" : "bring back an older one")}: {error.Message}";
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    private string SetAside(string reason)
    {
        var aside = Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? $"{path}.damaged" : $"{path}.damaged.{n}").First(IsFree);
        var loss = $"The stored demands and live limits are lost, so send them again. Cannot use {Path.GetFileName(path)}: {reason}.";
        try
        {
            File.Move(path, aside);
            return $"{loss} It was set aside as {aside}.";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return $"{loss} It could not be set aside: {error.Message}";
        }

        static bool IsFree(string name) => !Path.Exists(name);
    }

    /// <summary>Until its directory is flushed, a power cut can undo a rename. .NET will not open a directory, so libc does.</summary>
    private void FlushDirectory()
    {
        if (OperatingSystem.IsLinux() && Open(Encoding.UTF8.GetBytes(directory + '\0'), flags: 0) is >= 0 and var descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    /// <summary>Restarting with no demand is safer than restarting with one that has since been replaced.</summary>
    private bool TryDelete()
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
