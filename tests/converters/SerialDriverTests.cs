using System.Text;

namespace Apportion.Converters.Tests;

public sealed class SerialDriverTests : IDisposable
{
    private readonly TempFolder folder = new();

    private ConverterSpec Line => new() { Driver = DriverKind.Line, Port = folder["tty"] };

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_rig_that_only_listens_keeps_getting_references_and_the_last_one_at_the_stop()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var far = cable.OpenFarEnd();
        await using (var bank = new RunningBank(Generator with { Converter = Line }))
        {
            bank.Command("gen", 1250);
            await bank.UntilAsync("gen", reading => reading.Warning is not null);
            await Wait.UntilAsync(() => far.OutputLines.Count(line => line.Contains(",gen,1250,3*")) >= 4);
            Assert.All(bank.Readings, reading => Assert.True(reading is { Fault: null, MeasuredWatts: null }));
            bank.Command("gen", double.NaN);
            bank.Command("gen", 0);
        }

        await Wait.UntilAsync(() => far.OutputLines[^1].Contains(",gen,0,3*"));
        Assert.DoesNotContain("NaN", far.Output);
    }

    [Fact]
    public async Task A_converter_that_stops_answering_is_a_fault_until_it_answers_again()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        ResourceSpec[] resources = [Generator with { Converter = Line }, Store with { Converter = Line }];
        await using var bank = new RunningBank(resources);
        await using (await RunningRig.StartAsync(Line with { Port = cable.Far }, resources))
        {
            await bank.ReachAsync("gen", 1250);
            var store = await bank.ReachAsync("store", -2000);
            Assert.True(Near(300, store.DcLinkVolts) && Near(50, store.SocPercent, within: 5), $"{store}");
        }

        await bank.UntilAsync("gen", reading => reading is { Fault: not null, MeasuredWatts: null });
        await using var restarted = await RunningRig.StartAsync(Line with { Port = cable.Far }, resources);
        await bank.UntilAsync("gen", reading => reading.Fault is null && Near(1250, reading.MeasuredWatts));
    }

    [Fact]
    public async Task Of_noise_a_wrong_checksum_a_stale_reply_and_a_split_one_only_the_last_is_measured()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var far = cable.OpenFarEnd();
        await using var bank = new RunningBank(Generator with { Converter = Line with { ReplyTimeout = Seconds(10) } });
        bank.Command("gen", 1000);
        await Wait.UntilAsync(() => far.OutputLines.Count > 0);
        var sequence = LineFrame.Parse(Encoding.ASCII.GetBytes(far.OutputLines[0][1..]))!.Sequence;
        static byte[] Ack(uint sequence, double watts) => new AckFrame(sequence, new("gen") { MeasuredWatts = watts }).Encode();

        byte[] stream =
            [.. Noise(new(1), 2000), .. Damaged(new(2), Ack(sequence, 111), 11..14), .. Ack(60_000, 222), .. Ack(sequence, 333)];
        foreach (var piece in stream.Chunk(5))
        {
            await far.Input.WriteAsync(piece, Cancel);
            await far.Input.FlushAsync(Cancel);
        }

        await Wait.UntilAsync(() => bank.Readings.Any(reading => reading.MeasuredWatts is not null));
        Assert.Equal([333], bank.Readings.Select(reading => reading.MeasuredWatts).OfType<double>());
    }

    [Fact]
    public async Task A_missing_port_is_one_plain_line_and_a_fault_until_it_appears()
    {
        await using var bank = new RunningBank(Generator with { Converter = Line }, Store with { Converter = Line });
        bank.Command("gen", 1000);
        await Wait.UntilAsync(() => bank.Readings.Count(reading => reading is { Resource: "gen", Fault: not null }) >= 3);
        Assert.Equal([$"Cannot open serial port {Line.Port}: there is no such device."], bank.Lines);

        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await bank.UntilAsync("gen", reading => reading.Fault is null);
    }

    [Fact]
    public async Task A_file_that_is_no_serial_port_is_a_fault_and_is_not_written_to()
    {
        folder.Write("tty", "notes");
        await using var bank = new RunningBank(Generator with { Converter = Line });
        bank.Command("gen", 1000);

        Assert.StartsWith("Cannot open serial port", (await bank.UntilAsync("gen", _ => true)).Fault);
        Assert.Equal("notes", await File.ReadAllTextAsync(folder["tty"], Cancel));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Frames_resume_when_an_adapter_comes_back_under_another_name(bool oldOneVanishes)
    {
        await using var first = await PtyPair.StartAsync(folder["first"]);
        await using var second = await PtyPair.StartAsync(folder["second"]);
        await using var firstFar = first.OpenFarEnd();
        await using var secondFar = second.OpenFarEnd();
        File.CreateSymbolicLink(folder["tty"], first.Near);
        await using var bank = new RunningBank(Generator with { Converter = Line });
        bank.Command("gen", 1000);
        await Wait.UntilAsync(() => firstFar.Output.Contains(",gen,1000,"));

        await (oldOneVanishes ? first.DisposeAsync() : default);
        File.Delete(folder["tty"]);
        File.CreateSymbolicLink(folder["tty"], second.Near);

        await Wait.UntilAsync(() => secondFar.Output.Contains(",gen,1000,"));
    }

    [Fact]
    public async Task A_stuck_port_is_a_fault_and_holds_up_neither_commands_nor_other_converters_nor_the_stop()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var bank = new RunningBank(Generator with { Converter = Line with { Baud = 4_000_000 } }, Store);
        var watts = 0;
        await Wait.UntilAsync(() =>
        {
            for (var i = 0; i < 500; i++)
            {
                bank.Command("gen", ++watts % 1500);
            }

            return bank.Latest("gen")?.Fault?.Contains("takes no more bytes") == true;
        });

        await bank.ReachAsync("store", 700);
        await bank.DisposeAsync().AsTask().WaitAsync(Seconds(2), TimeProvider.System, Cancel);
    }

    [Fact]
    public async Task References_that_change_faster_than_the_baud_rate_are_skipped_and_the_newest_arrives()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var far = cable.OpenFarEnd();
        await using var bank = new RunningBank(Generator with { Converter = Line with { Baud = 2400 } });
        bank.Command("gen", 1);
        await Wait.UntilAsync(() => far.OutputLines.Count > 0);

        Enumerable.Range(2, 999).ToList().ForEach(watts => bank.Command("gen", watts));

        await Wait.UntilAsync(() => far.Output.Contains(",gen,1000,"));
        Assert.InRange(far.OutputLines.Count, 2, 50);
    }

    [Fact]
    public async Task Simulink_frames_carry_every_resource_in_order_and_nothing_is_measured()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var spec = Line with { Driver = DriverKind.Simulink };
        ResourceSpec[] resources = [Generator with { Converter = spec }, Store with { Converter = spec }];
        await using var rig = await RunningRig.StartAsync(spec with { Port = cable.Far }, resources);
        await using var bank = new RunningBank(resources);

        bank.Command("store", -500);
        bank.Command("gen", 1250);

        await rig.UntilAsync("gen", 1250);
        await rig.UntilAsync("store", -500);
        Assert.Equal(new("gen"), await bank.UntilAsync("gen", _ => true));
    }

    [Fact]
    public async Task A_port_that_another_program_has_locked_is_a_fault_until_that_ends()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var other = new ChildProcess("flock", ["--no-fork", cable.Near, "sh", "-c", "echo locked; exec cat"]);
        await Wait.UntilAsync(() => other.Output.Contains("locked"));
        await using var bank = new RunningBank(Generator with { Converter = Line });

        Assert.EndsWith("another program is using it.", (await bank.UntilAsync("gen", _ => true)).Fault);
        other.Terminate();
        await bank.UntilAsync("gen", reading => reading.Fault is null);
    }

    [Fact]
    public async Task A_second_node_does_not_get_a_port_under_another_name_and_the_first_goes_on()
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var rig = await RunningRig.StartAsync(Line with { Port = cable.Far }, [Generator with { Converter = Line }]);
        await using var first = new RunningBank(Generator with { Converter = Line });
        await first.ReachAsync("gen", 1000);
        File.CreateSymbolicLink(folder["alias"], cable.Near);

        await using var second = new RunningBank(Generator with { Converter = Line with { Port = folder["alias"] } });

        Assert.EndsWith("another program is using it.", (await second.UntilAsync("gen", _ => true)).Fault);
        await first.ReachAsync("gen", 500);
    }

    [Theory]
    [InlineData(DriverKind.Line)]
    [InlineData(DriverKind.Simulink)]
    public async Task While_the_control_loop_hangs_a_converter_gets_its_fallback_and_then_nothing(DriverKind driver)
    {
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var gen = Generator with { FallbackWatts = 200, Converter = Line with { Driver = driver } };
        await using var rig = await RunningRig.StartAsync(gen.Converter with { Port = cable.Far }, [gen]);
        await using var bank = new RunningBank(gen);
        bank.Command("gen", 1000);
        await rig.UntilAsync("gen", 1000);

        bank.IsLoopHung = true;

        await rig.UntilAsync("gen", 200);
        await Wait.UntilAsync(() => bank.Lines.Any(line => line.Contains("control loop has hung")));
        var frames = bank.DebugLines.Count;
        await Wait.ThroughoutAsync(() => bank.DebugLines.Count == frames, Seconds(1.2));
        bank.IsLoopHung = false;
        await rig.UntilAsync("gen", 1000);
    }
}
