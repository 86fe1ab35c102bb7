namespace Apportion.Converters.Tests.Simulink;

public class SimulinkFormatTests
{
    [Fact]
    public void By_default_a_frame_is_S_then_little_endian_singles_then_E() =>
        Assert.Equal("5300409C440000FAC345", Convert.ToHexString(new SimulinkFormat().Encode([1250, -500])));

    [Fact]
    public void An_integer_is_rounded_and_never_wraps() => Assert.Equal(
        "FF03417FFF80010D0A",
        Convert.ToHexString(
            new SimulinkFormat { Header = "\xFF", Terminator = "\r\n", Type = SampleType.Int16, BigEndian = true }
                .Encode([833.3, 4e4, -4e4])));

    [Fact]
    public void Every_format_reads_what_it_wrote_and_takes_no_impossible_power_from_noise()
    {
        for (var seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            var format = new SimulinkFormat { Type = (SampleType)random.Next(4), BigEndian = random.Next(2) == 0 };
            double[] watts = [random.Next(-30_000, 30_000), random.Next(-30_000, 30_000)];
            var (frame, read) = (format.Encode(watts), new double[2]);

            Assert.True(format.TryDecode(frame, read));
            Assert.Equal(watts, read);
            Assert.False(format.TryDecode(frame.AsSpan(1), read));
            random.NextBytes(frame.AsSpan(1..^1));
            Assert.True(!format.TryDecode(frame, read) || read.All(value => Math.Abs(value) <= Contracts.Limits.Watts), $"seed {seed}");
        }
    }
}
