using System.Globalization;
using System.Text.RegularExpressions;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>The far end of a node's serial line. It never answers, and reads frames with none of the product's code.</summary>
internal sealed partial class SerialTap : IAsyncDisposable
{
    private readonly PtyPair cable;
    private readonly ChildProcess farEnd;

    private SerialTap(PtyPair cable) => (this.cable, farEnd) = (cable, cable.OpenFarEnd());

    /// <summary>The watts of every frame so far. A line that is not a sound frame fails the test.</summary>
    public IReadOnlyList<double> References => [.. farEnd.OutputLines.Select(Read)];

    /// <summary>The watts of the latest frame; NaN before the first.</summary>
    public double Watts => farEnd.OutputLines is [.., var last] ? Read(last) : double.NaN;

    public static async Task<SerialTap> StartAsync(string path) => new(await PtyPair.StartAsync(path));

    public async ValueTask DisposeAsync()
    {
        await farEnd.DisposeAsync();
        await cable.DisposeAsync();
    }

    private static double Read(string line)
    {
        var frame = Frame().Match(line);
        Assert.True(frame.Success, $"Not a frame: {line}");
        Assert.Equal($"{Crc(frame.Groups["body"].Value):X4}", frame.Groups["crc"].Value);
        return double.Parse(frame.Groups["watts"].Value, CultureInfo.InvariantCulture);
    }

    private static int Crc(string body) => body.Aggregate(
        0xFFFF, (crc, letter) => Enumerable.Range(0, 8).Aggregate(crc ^ letter, (bits, _) => (bits >> 1) ^ ((bits & 1) * 0xA001)));

    [GeneratedRegex(@"^\$(?<body>REF,\d+,\w+,(?<watts>-?\d+(\.\d+)?),[\d.]+)\*(?<crc>[0-9A-F]{4})$")]
    private static partial Regex Frame();
}
