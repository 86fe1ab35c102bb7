using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Apportion.Converters.Modbus;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>A 4 kW inverter over TCP that acts on its limit and its battery's rate, and bends the standard as a test asks.</summary>
internal sealed class BentInverter : IRegisters, IAsyncDisposable
{
    private const int Start = 40000, RatedWatts = 4000;

    private readonly ushort[] words;
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource stop = new();
    private Task serving = Task.CompletedTask;
    private double limitPercent = 100;

    /// <param name="more">Further models. With any, it has a battery of 3 kW too.</param>
    public BentInverter(bool timer, params ushort[][] more)
    {
        ushort[][] storage = more.Length == 0
            ? []
            : [Dumps.Model(124, 24, (2, 3000), (5, 0), (8, 50), (12, 0), (13, 0), (15, 0), (17, 1), (18, 0), (22, 0), (25, -2))];
        words = Dumps.Chain(
        [
            Dumps.Model(103, 50, (14, 0), (15, 0), (38, 4)),
            Dumps.Model(120, 26, (3, RatedWatts), (4, 0)),
            Dumps.Model(123, 24, (4, 1), (5, 10000), (6, timer ? 0 : -1), (7, timer ? 0 : -1), (9, 0), (23, -2)),
            .. storage,
            .. more,
        ]);
    }

    public EnableMode Needs { get; init; }

    public double SunWatts { get; init; } = RatedWatts;

    /// <summary>Turns the reply to a request into another, or into silence.</summary>
    public Func<byte[], byte[], byte[]?> Bend { get; set; } = (_, reply) => reply;

    /// <summary>Called before each read, to put the battery's power where the device shows it.</summary>
    public Action<BentInverter> Show { get; init; } = _ => { };

    public ConcurrentQueue<(int Address, ushort Value)> Written { get; } = new();

    public double BatteryWatts => AddressOf(124) > 0 && this[124, 5] == 3 ? 0.3 * (short)this[124, 12] : 0;

    public double OutputWatts => Math.Min(SunWatts + BatteryWatts, RatedWatts * limitPercent / 100);

    public int this[int model, int offset]
    {
        get => words[AddressOf(model) + offset - Start];
        set => words[AddressOf(model) + offset - Start] = (ushort)value;
    }

    public static bool Reads(byte[] request, int address) =>
        Pdu.IsRead(request) && address >= Pdu.AddressOf(request) && address < Pdu.AddressOf(request) + request[4];

    /// <summary>0 if it lacks the model.</summary>
    public int AddressOf(int model)
    {
        var index = 2;
        while (words[index] != model && words[index] != 0xFFFF)
        {
            index += 2 + words[index + 1];
        }

        return words[index] == model ? Start + index : 0;
    }

    public ConverterSpec Serve()
    {
        listener.Start();
        serving = ServeAsync();
        var spec = ModbusUrl.Parse($"modbus://{listener.LocalEndpoint}/1")!;
        return spec with { ReplyTimeout = Wait.DefaultTimeout, MinInterval = TimeSpan.Zero };
    }

    public ushort[] Read(ushort address, int count)
    {
        this[103, 14] = (int)Math.Round(OutputWatts);
        Show(this);
        return address >= Start && address + count <= Start + words.Length
            ? words.AsSpan(address - Start, count).ToArray()
            : throw new ModbusException(ExceptionCode.IllegalDataAddress);
    }

    public void Write(ushort address, ushort[] values)
    {
        var wasOn = this[123, 9] == 1;
        values.CopyTo(words, address - Start);
        var isEnable = address == AddressOf(123) + 9;
        if (Needs == EnableMode.Once || (isEnable && (Needs == EnableMode.Always || !wasOn)))
        {
            limitPercent = this[123, 9] == 1 ? this[123, 5] / 100.0 : 100;
        }

        values.Index().ToList().ForEach(pair => Written.Enqueue((address + pair.Index, pair.Item)));
    }

    /// <summary>Goes to full output, and shows nothing of that in its controls.</summary>
    public void ForgetLimit() => limitPercent = 100;

    public List<int> WrittenTo(int model, int offset) =>
        [.. Written.Where(write => write.Address == AddressOf(model) + offset).Select(write => (int)write.Value)];

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        listener.Dispose();
    }

    private async Task ServeAsync()
    {
        while (true)
        {
            await using var client = new SocketTransport(await listener.AcceptSocketAsync(stop.Token), "the node");
            await ServeAsync(client).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ServeAsync(SocketTransport client)
    {
        var (framing, buffer) = (new TcpFraming(), new byte[300]);
        while (true)
        {
            var count = await client.ReadAsync(buffer, stop.Token);
            framing.Add(buffer.AsSpan(0, count));
            if (framing.Take(_ => true) is { } request && Bend(request.Pdu, Pdu.Serve(request.Pdu, this)) is { } reply)
            {
                await client.WriteAsync(framing.Encode(request with { Pdu = reply }), stop.Token);
            }
        }
    }
}
