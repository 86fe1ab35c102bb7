using System.Globalization;
using System.Text;

namespace Apportion.Converters.Tests.Mapped;

/// <summary>A far end that shares no code with ours: pymodbus, or Python's own web server.</summary>
internal sealed class PythonDevice(ChildProcess process, int port) : IAsyncDisposable
{
    public int Port => port;

    public ChildProcess Process => process;

    /// <summary>What it has been sent, but for polls.</summary>
    public IReadOnlyList<string> Writes => [.. process.OutputLines.Where(line => !IsState(line))];

    /// <summary>The watts of the first Modbus unit.</summary>
    public int Watts => Number(State[1]);

    /// <summary>The watts of the first Modbus unit after each change so far.</summary>
    public IReadOnlyList<int> EveryWatts => [.. process.OutputLines.Where(IsState).Select(line => Number(line.Split(' ')[1]))];

    public int ImportedWatts => Number(State[^3]);

    /// <summary>How many Modbus units are under remote control.</summary>
    public int Controlled => Number(State[^1]);

    private string[] State => process.OutputLines.Last(IsState).Split(' ');

    public static Task<PythonDevice> ModbusAsync(params string[] kinds) => ModbusAsync(Ports.Free(), kinds);

    public static Task<PythonDevice> ModbusAsync(int port, params string[] kinds) => StartAsync("modbus_devices.py", port, kinds);

    public static async Task<PythonDevice> SerialAsync(string path, params string[] kinds)
    {
        var process = Start("modbus_devices.py", [path, .. kinds]);
        await Wait.UntilAsync(() => process.OutputLines.Count > 0, explain: process.ToString);
        return new(process, 0);
    }

    public static Task<PythonDevice> HttpAsync() => StartAsync("http_device.py", Ports.Free());

    /// <summary>Sends a line of input to the Modbus devices, and waits until it has taken effect.</summary>
    public async Task TellAsync(string line)
    {
        var states = process.OutputLines.Count(IsState);
        await process.Input.WriteAsync(Encoding.ASCII.GetBytes(line + "\n"), Cancel);
        await process.Input.FlushAsync(Cancel);
        await Wait.UntilAsync(() => process.OutputLines.Count(IsState) > states, explain: process.ToString);
    }

    public ValueTask DisposeAsync() => process.DisposeAsync();

    private static bool IsState(string line) => line.StartsWith("state ", StringComparison.Ordinal);

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static ChildProcess Start(string script, string[] args) =>
        new("/usr/bin/python3", [Path.Combine(Repository.Root, "tests/converters/Mapped", script), .. args]);

    private static async Task<PythonDevice> StartAsync(string script, int port, params string[] args)
    {
        var process = Start(script, [$"{port}", .. args]);
        await Wait.UntilAsync(() => Ports.AnswersAsync(port), explain: process.ToString);
        return new(process, port);
    }
}
