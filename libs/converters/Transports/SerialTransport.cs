using System.IO.Ports;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Transports;

/// <summary>
/// A serial port, opened, locked and set up by System.IO.Ports. On Linux that library's stream wakes every millisecond for as long
/// as it is in use, so there the bytes pass by default through a <see cref="LockedDescriptor"/>, which waits without using the CPU.
/// </summary>
internal sealed class SerialTransport : Transport, IFramePort
{
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromMilliseconds(300);

    private readonly SerialPort port;
    private readonly SocketTransport? locked;
    private readonly SocketTransport? direct;
    private readonly TimeProvider time;
    private readonly string? device;
    private bool hasUnsentBytes;

    private SerialTransport(ConverterSpec spec, SocketTransport? locked, string? device, TimeProvider time)
    {
        var parity = spec.Parity switch { SerialParity.Even => Parity.Even, SerialParity.Odd => Parity.Odd, _ => Parity.None };
        port = new(spec.Port!, spec.Baud, parity, 8, spec.StopBits == 2 ? StopBits.Two : StopBits.One)
        {
            DtrEnable = spec.Dtr,
            RtsEnable = spec.Rts,
        };
        direct = spec.UsesPortStream ? null : locked;
        this.locked = locked;
        this.device = device;
        this.time = time;
    }

    public static async Task<SerialTransport> OpenAsync(ConverterSpec spec, TimeProvider time)
    {
        var path = spec.Port ?? throw new ArgumentException("The converter has no port.", nameof(spec));
        var device = DeviceBehind(path);

        // First, so that a port which another process holds is neither set up nor flushed.
        var locked = OperatingSystem.IsLinux() ? LockedDescriptor.Open(path) : null;
        var transport = new SerialTransport(spec, locked, device, time);
        try
        {
            transport.Open();
            return transport;
        }
        catch (Exception error) when (IsPortFailure(error) || error is ArgumentException)
        {
            await transport.DisposeAsync();
            var reason = error is UnauthorizedAccessException && locked is not null
                ? "another program is using it"
                : error.Message.TrimEnd('.');
            throw new IOException($"Cannot open serial port {path}: {reason}.", error);
        }
    }

    /// <summary>Fails if the path now leads to another device, as when a USB adapter comes back under another name.</summary>
    public void CheckPath()
    {
        if (DeviceBehind(port.PortName) is { } now && now != device)
        {
            throw new IOException($"Serial port {port.PortName} now leads to another device.");
        }
    }

    /// <summary>How long the line takes to carry so many bytes, each with its start, parity and stop bits.</summary>
    public TimeSpan TimeFor(double bytes) =>
        TimeSpan.FromSeconds(bytes * (9 + (port.Parity == Parity.None ? 0 : 1) + (int)port.StopBits) / port.BaudRate);

    public void DiscardInput()
    {
        try
        {
            port.DiscardInBuffer();
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            throw PortLost(error);
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancel)
    {
        try
        {
            var count = await (direct?.ReadAsync(buffer, cancel) ?? port.BaseStream.ReadAsync(buffer, cancel));
            return count > 0 ? count : throw new EndOfStreamException();
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            throw PortLost(error);
        }
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancel)
    {
        try
        {
            hasUnsentBytes = true;
            await (direct?.WriteAsync(bytes, cancel) ?? port.BaseStream.WriteAsync(bytes, cancel));
            hasUnsentBytes = false;
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            throw PortLost(error);
        }
    }

    /// <summary>Closing waits for what is unsent, which a stuck port never takes, so it has a thread and a time limit of its own.</summary>
    public override async ValueTask DisposeAsync() =>
        await Task.Factory.StartNew(CloseAsync, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).Unwrap()
            .WaitAsync(CloseTimeout, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private void Open()
    {
        try
        {
            port.Open();
        }
        catch (IOException) when (port.DtrEnable || port.RtsEnable)
        {
            // A port without these lines, such as a pseudo-terminal, refuses to raise them.
            port.DtrEnable = false;
            port.RtsEnable = false;
            port.Open();
        }

        port.DiscardInBuffer();
    }

    private async Task CloseAsync()
    {
        try
        {
            if (hasUnsentBytes)
            {
                // Old references must not reach a converter that wakes up later.
                port.DiscardOutBuffer();
            }
        }
        finally
        {
            await (locked?.DisposeAsync() ?? default);
            port.Dispose();
        }
    }

    private static bool IsPortFailure(Exception error) => error is IOException or UnauthorizedAccessException or InvalidOperationException;

    private IOException PortLost(Exception cause) => new($"Serial port {port.PortName} has gone.", cause);

    private static string? DeviceBehind(string path)
    {
        try
        {
            return OperatingSystem.IsWindows() ? null : File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName;
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            return null;
        }
    }
}
