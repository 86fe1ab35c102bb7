using System.Runtime.InteropServices;
using System.Text;
using Apportion.Contracts;
using Apportion.Control.Aggregating;
using Microsoft.Win32.SafeHandles;

namespace Apportion.Aggregator;

/// <summary>The file that holds the aggregator's state. It is replaced whole, so a power cut leaves the old state or the new.</summary>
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
            throw new OperationFailedException(
                $"Cannot use {directory}; is another aggregator of '{fleet}' running? {error.Message}", error);
        }
    }

    public AggregatorState? Load() =>
        !File.Exists(path) ? null
        : AggregatorState.TryDecode(File.ReadAllBytes(path), out var state, out var reason) ? state
        : throw new BadInputException($"Cannot use {path}: {reason}. Move it away to start with no demand.");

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
