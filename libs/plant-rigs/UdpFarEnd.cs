using System.Net;
using System.Net.Sockets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Rigs;

/// <summary>Obeys each datagram of references as a simulator would, with no hold time, and answers it with the measured watts.</summary>
internal sealed class UdpFarEnd : FarEnd
{
    public override ConverterSpec Locate(ConverterSpec converter, string? port) => OnNetwork(converter, port)
        ?? throw new BadInputException("For udp, --port is a port on 127.0.0.1 or address:port, as in --port 7000.");

    public override async Task ServeAsync(Rig rig, Action ready, CancellationToken stop)
    {
        using var socket = new UdpClient(new IPEndPoint(IPAddress.Parse(rig.Spec.Host!), rig.Spec.TcpPort));
        ready();
        var settings = UdpSettings.Of(rig.Spec);
        var references = new double[rig.Resources.Count];
        var sequence = 0;
        while (true)
        {
            var request = await ReceiveAsync(socket, stop);
            if (settings.Format.Decode(request.Buffer, references, out _) is not null)
            {
                continue;
            }

            foreach (var (resource, watts) in rig.Resources.Zip(references))
            {
                rig.Plant.Use((plant, now) => plant.Command(now, new(resource.Name, watts)));
            }

            var values = rig.Resources.Select(resource => rig.Plant.Read(resource.Name).MeasuredWatts!.Value);
            if (settings.HasFrequency)
            {
                // The node takes 0 Hz for unknown.
                values = values.Append(rig.Plant.FrequencyHz ?? 0);
            }

            await socket.SendAsync(settings.Format.Encode(unchecked(++sequence), [.. values]), request.RemoteEndPoint, stop);
        }
    }

    private static async Task<UdpReceiveResult> ReceiveAsync(UdpClient socket, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                return await socket.ReceiveAsync(stop);
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.ConnectionReset)
            {
                // Windows says so when the node had gone before its last answer came.
            }
        }
    }
}
