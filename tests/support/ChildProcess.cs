using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Apportion.Testing;

/// <summary>A program that a test runs, with its output captured. Disposing kills it.</summary>
public sealed class ChildProcess : IAsyncDisposable
{
    private const int SigInt = 2;
    private const int SigKill = 9;
    private const int SigTerm = 15;

    private static readonly int SigStop = OperatingSystem.IsMacOS() ? 17 : 19;
    private static readonly int SigCont = OperatingSystem.IsMacOS() ? 19 : 18;

    private readonly Process process;
    private readonly ConcurrentQueue<string> output = new();
    private readonly ConcurrentQueue<string> error = new();
    private readonly Task drained;
    private bool disposed;

    /// <param name="variables">Added to this process's, from which every <c>APPORTION_*</c> is left out.</param>
    public ChildProcess(
        string program, IEnumerable<string> args, IReadOnlyDictionary<string, string>? variables = null, string? folder = null)
    {
        var start = new ProcessStartInfo(program, args)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        start.Environment.Keys.Where(name => name.StartsWith("APPORTION_", StringComparison.Ordinal)).ToList()
            .ForEach(name => start.Environment.Remove(name));

        // An executable finds the runtime by this variable when .NET is not in its usual place.
        start.Environment["DOTNET_ROOT"] = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../.."));
        foreach (var (name, value) in variables ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start)!;
        drained = Task.WhenAll(Collect(process.StandardOutput, output), Collect(process.StandardError, error));
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public int ExitCode => process.ExitCode;

    public Stream Input => process.StandardInput.BaseStream;

    public IReadOnlyList<string> OutputLines => [.. output];

    public IReadOnlyList<string> ErrorLines => [.. error];

    public string Output => string.Join('\n', output);

    public string Error => string.Join('\n', error);

    /// <summary>Starts the built <c>apportion</c>.</summary>
    public static ChildProcess Apportion(params string[] args) => new(Repository.Tool, args);

    /// <summary>Runs a program to its end.</summary>
    public static async Task<Outcome> RunAsync(
        string program, IEnumerable<string> args, IReadOnlyDictionary<string, string>? variables = null, string? folder = null)
    {
        await using var child = new ChildProcess(program, args, variables, folder);
        child.Input.Close();
        return new(await child.ExitAsync(), child.Output, child.Error);
    }

    public void Terminate() => Signal(SigTerm);

    public void Interrupt() => Signal(SigInt);

    /// <summary>SIGSTOP: its sockets stay open and nothing answers, as when a machine loses power.</summary>
    public void Freeze() => Signal(SigStop);

    public void Thaw() => Signal(SigCont);

    public Task KillAsync()
    {
        Signal(SigKill);
        return ExitAsync();
    }

    /// <summary>Waits for its end and all its output, and returns its exit code.</summary>
    public async Task<int> ExitAsync(TimeSpan? within = null)
    {
        await Wait.UntilAsync(() => HasExited, within, ToString);
        await drained.WaitAsync(Wait.DefaultTimeout, TimeProvider.System);
        return ExitCode;
    }

    public override string ToString() =>
        $"{Path.GetFileName(process.StartInfo.FileName)} {string.Join(' ', process.StartInfo.ArgumentList)}\n{Output}\n{Error}";

    public async ValueTask DisposeAsync()
    {
        if (!disposed)
        {
            disposed = true;
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync();
        }
    }

    // A thread each, since reading a pipe blocks and many children would starve the pool.
    private static Task Collect(StreamReader pipe, ConcurrentQueue<string> lines) => Task.Factory.StartNew(
        () =>
        {
            using (pipe)
            {
                while (pipe.ReadLine() is { } line)
                {
                    lines.Enqueue(line);
                }
            }
        },
        TaskCreationOptions.LongRunning);

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int processId, int signal);

    private void Signal(int signal)
    {
        if (!HasExited)
        {
            _ = SendSignal(Id, signal);
        }
    }
}

/// <summary>How a program ended.</summary>
public sealed record Outcome(int ExitCode, string Output, string Error);
