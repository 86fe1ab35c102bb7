using System.Text;
using Apportion.Consensus;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>What users and their converters write, spelt out here as it was released.</summary>
public sealed class InputTests
{
    private static readonly DateTimeOffset Noon = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    [Fact]
    public void Every_released_key_of_a_fleet_file_is_still_read()
    {
        var fleet = FleetFile.Load(Released.Fixture("fleet.yaml"));

        Assert.Equal(["lis1", "lis3"], fleet.Node("lis2").Neighbours.Order());
        Assert.Equal(Released.Fixture("sunny-day.csv"), fleet.Node("lis2").Resources[0].Profile?.File);
    }

    [Fact]
    public void Every_released_key_of_a_site_is_still_read()
    {
        var fleet = FleetFile.Load(Released.Fixture("site.yaml"));

        Assert.Equal((3680, 15_000), (fleet.Grid.ExportLimitWatts, fleet.Grid.ImportLimitWatts));
        Assert.Equal((MeterSign.Import, Sharing.Endurance), (fleet.Grid.Meter?.Positive, fleet.Sharing));
        Assert.Equal((1000, 3000), (fleet.FrequencyCurve?.MaxWatts, fleet.StandingDemand?.FrequencyCurve?.MaxWatts));
    }

    [Fact]
    public void The_words_that_one_fleet_file_cannot_hold_beside_the_others_are_still_read()
    {
        var fleet = FleetFile.Parse(
            "{ fleet: f, nodes: { a: }, consensus: { solver: sweep, dispatch: after-cycle }, demand: { file: d.csv, start: clock } }", "f");

        Assert.Equal(
            (SolverKind.Sweep, DispatchMode.AfterCycle, SignalStart.Clock),
            (fleet.Consensus.Solver, fleet.Consensus.Dispatch, fleet.Demand?.Start));
    }

    [Fact]
    public void What_a_fleet_file_leaves_out_has_its_released_default()
    {
        var fleet = FleetFile.Parse("{ fleet: f, nodes: { a: { resources: { gen: { kind: generator, max_w: 1 } } } } }", "f");

        var gen = fleet.Nodes[0].Resources[0];
        Assert.Equal((0, 0, 60), (fleet.Consensus.MaxDelay, gen.FixedFallbackWatts, gen.StaleAfter.TotalSeconds));
        Assert.Equal((DriverKind.Simulated, 3), (gen.Converter.Driver, gen.Converter.Hold.TotalSeconds));
    }

    [Fact]
    public void Every_released_form_of_a_demand_is_still_read()
    {
        Assert.Equal(new(7000), Demand("7000"));
        Assert.Equal(new(7000), Demand("7 kW"));
        Assert.Equal(new(Watts: null), Demand("off"));
        Assert.Equal(
            new(7000, "a", Noon, TimeSpan.FromMinutes(1)),
            Demand("""{"v": 1, "watts": 7000, "id": "a", "start": "2026-06-01T12:00:00Z", "duration_s": 60}"""));
        Assert.Equal(new(7000, Until: Noon), Demand("""{"watts": 7000, "until": "2026-06-01T12:00:00Z", "colour": "red"}"""));
        Assert.Equal(TimeSpan.FromHours(8), Demand("""{"watts": 7000, "duration_s": "8h"}""").Duration);
        Assert.Equal(300, Demand("""{"watts": 0, "frequency_curve": [[49.5, 300], [50, 0]]}""").FrequencyCurve?.MaxWatts);
        Assert.True(Demand("resume").IsResume);
    }

    [Fact]
    public void Every_released_form_of_a_limit_is_still_read()
    {
        var payload = """{"export_limit_w": "2 kW", "import_limit_w": "off", "id": "a", "duration_s": 900}"""u8;

        Assert.True(LimitsRequest.TryParse(payload, out var limits, out var reason), reason);
        Assert.True(LimitsRequest.TryParse("off"u8, out var off, out _));

        Assert.Equal((2000, "a", TimeSpan.FromMinutes(15)), (limits.Export?.Watts, limits.Id, limits.Duration));
        Assert.Equal(off.Import, limits.Import);
        Assert.Equal(LimitsRequest.Off, off);
    }

    [Fact]
    public void Every_released_form_of_a_resources_news_is_still_read()
    {
        Assert.True(ResourceUpdate.TryParse("800"u8, out var bare, out _));
        Assert.True(
            ResourceUpdate.TryParse("""{"available_w": 1, "load_w": 2, "min_w": 3, "max_w": 4, "soc_percent": 5}"""u8, out var all, out _));

        Assert.Equal(new(800), bare);
        Assert.Equal(new(AvailableW: 1, LoadW: 2, MinW: 3, MaxW: 4, SocPercent: 5), all);
    }

    [Fact]
    public void Every_released_key_of_a_fault_is_still_read()
    {
        var payload =
            """{"link": "a/b", "delay_ms": 1, "jitter_ms": 2, "loss": 0.3, "duplicate": 0.4, "late": 0.5, "late_ms": 6, "cut": true}"""u8;

        Assert.True(FaultRequest.TryParse(payload, out var fault, out _));
        Assert.Equal(new("a/b", DelayMs: 1, JitterMs: 2, Loss: 0.3, Duplicate: 0.4, Late: 0.5, LateMs: 6, Cut: true), fault);
    }

    [Fact]
    public void Line_frames_are_written_and_read_as_released()
    {
        var reference = new RefFrame(7, new("gen", 1500.5), TimeSpan.FromSeconds(3));
        var reading = new ConverterReading("store")
        {
            MeasuredWatts = -250,
            DcLinkVolts = 300.1,
            SocPercent = 40,
            AvailableWatts = 900,
            Fault = "hot",
        };

        Assert.Equal("$REF,7,gen,1500.5,3*0CB6\r\n"u8, reference.Encode());
        Assert.Equal(reference, Frame("$REF,7,gen,1500.5,3,later=1*FC3E\r\n"));
        Assert.Equal(new AckFrame(7, reading), Frame("$ACK,7,store,-250,300.1,soc_percent=40,available_w=900,fault=hot*04CA\r\n"));
        Assert.Equal(new AckFrame(7, new("gen")), Frame("$ACK,7,gen,,,later=1*F251\r\n"));
    }

    [Fact]
    public void A_simulink_frame_is_S_then_a_little_endian_float32_for_each_resource_then_E() =>
        Assert.Equal([(byte)'S', 0x00, 0x80, 0xBB, 0x44, 0x00, 0x00, 0x7A, 0xC3, (byte)'E'], new SimulinkFormat().Encode([1500, -250]));

    private static DemandRequest Demand(string payload)
    {
        Assert.True(DemandRequest.TryParse(Encoding.UTF8.GetBytes(payload), out var request, out var reason), reason);
        return request;
    }

    private static LineFrame Frame(string text) =>
        Assert.Single(Encoding.ASCII.GetBytes(text).Select(new LineDecoder().Push).OfType<LineFrame>());
}
