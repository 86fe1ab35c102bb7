namespace Apportion.Converters.Tests.Line;

/// <summary>The driver against what somebody's own firmware may send.</summary>
public sealed class FirmwareTests : IDisposable
{
    private readonly TempFolder folder = new();

    private ConverterSpec Line => new() { Driver = DriverKind.Line, Port = folder["tty"] };

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_C_example_follows_its_reference_and_goes_to_0_when_the_hold_ends(bool usesPortStream)
    {
        var source = Path.Combine(Repository.Root, "examples", "firmware", "line.c");
        await using var compiler = new ChildProcess("cc", ["-std=c99", "-Wall", "-Wextra", "-Werror", "-o", folder["line"], source]);
        Assert.True(await compiler.ExitAsync() == 0, compiler.ToString());
        await using var firmware = new ChildProcess("socat", [$"pty,raw,echo=0,link={folder["tty"]}", $"exec:{folder["line"]}"]);
        await Wait.UntilAsync(() => File.Exists(folder["tty"]));

        var converter = Line with { Hold = Seconds(1), UsesPortStream = usesPortStream };
        await using (var bank = new RunningBank(Generator with { Converter = converter }))
        {
            var reading = await bank.ReachAsync("gen", 833.333);
            Assert.Equal((300, 50.002), (reading.DcLinkVolts, reading.FrequencyHz));
            Assert.Contains(bank.DebugLines, line => line.Contains("is sent $REF,1,gen,833.333,1*"));
            Assert.Contains(bank.DebugLines, line => line.Contains(" sent $ACK,"));
        }

        await Wait.UntilAsync(() => firmware.ErrorLines is ["power: 833 W", .., "power: 0 W"], explain: firmware.ToString);
    }

    [Theory]
    [InlineData("booting\r\n$ACK,1,gen,12,300*0000\r\n", "It sent '$ACK,1,gen,12,300*0000', whose checksum should be ")]
    [InlineData("\0\0\0", "is the baud rate right?")]
    public async Task A_reply_that_is_not_sound_is_quoted_in_the_warning(string reply, string expected)
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var far = cable.OpenFarEnd();
        await using var bank = new RunningBank(Generator with { Converter = Line });
        bank.Command("gen", 1000);
        await Wait.UntilAsync(() => far.OutputLines.Count > 0);

        await far.Input.WriteAsync(System.Text.Encoding.ASCII.GetBytes(reply), Cancel);
        await far.Input.FlushAsync(Cancel);

        var reading = await bank.UntilAsync("gen", reading => reading.Warning?.Contains(expected) == true);
        Assert.DoesNotContain("never answered", reading.Warning);
    }
}
