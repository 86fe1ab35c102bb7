using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control;
using Apportion.Testing;
using static Apportion.OpenAdr.Tests.Events;

namespace Apportion.OpenAdr.Tests;

/// <summary>What events ask and what is reported, in simulated time, which begins at <see cref="Start"/>.</summary>
public sealed partial class VenTests
{
    private const string Start = "2026-01-01T00:00:00Z";

    private static readonly DateTimeOffset Epoch = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly OpenAdrSpec Spec = new(new("https://vtn.example/"), "farm") { ProgramId = "44" };

    private readonly Journal journal = new("samples", boot: 1);
    private readonly List<EventSample> notes = [];
    private Ven ven;
    private double seconds;

    public VenTests()
    {
        ven = new Ven(Spec, journal);
        journal.Noted += notes.Add;
    }

    private Instant Time => new(TimeSpan.FromSeconds(seconds), Epoch.AddSeconds(seconds));

    [Theory]
    [InlineData(-7, "KW", false, 7000)]
    [InlineData(2.5, "kW", false, -2500)]
    [InlineData(700, "W", true, 700)]
    public void A_setpoint_is_consumption_in_the_unit_that_it_states_unless_told(double value, string unit, bool isExport, double watts)
    {
        ven = new Ven(Spec with { IsPositiveExport = isExport }, journal);
        List(Of("a", Now, "PT1H", [value], unit: unit));

        Assert.Equal(watts, ven.Demand.Watts);
    }

    [Fact]
    public void Intervals_follow_one_another_unless_one_has_its_own_period()
    {
        var json = Of("a", "2026-01-01T01:00:10+01:00", "PT10S", [-1, -2, -3, -4]);
        json["intervals"]![2]!.AsObject().With("intervalPeriod", """{"start": "2026-01-01T00:00:40Z", "duration": "PT5S"}""");
        List(json);

        Assert.Equal([null, 1000, 2000, null, 3000, 4000, 4000, null], WattsAt(9, 10, 20, 30, 40, 45, 54, 55));
    }

    [Fact]
    public void The_lower_priority_wins_while_it_lasts_and_limits_are_decided_by_themselves()
    {
        List(
            Of("none", Start, "PT40S", [-1]),
            Of("five", Start, "PT30S", [-7]).With("priority", "5"),
            Of("one", "2026-01-01T00:00:10Z", "PT10S", [-2]).With("priority", "1"),
            Of("wide", Start, "P1W", [5], "EXPORT_CAPACITY_LIMIT").With("priority", "9"),
            Of("tight", Start, "PT15S", [3], "EXPORT_CAPACITY_LIMIT").With("priority", "9"),
            Of("import", Start, "P9999Y", [0], "IMPORT_CAPACITY_LIMIT"));

        Assert.Equal(new EventDemand(7000, Epoch.AddSeconds(30), IsFollowed: true, 3000, 0), ven.Demand);
        Assert.Equal([2000, 7000, 1000, null], WattsAt(10, 20, 30, 40));
        Assert.Equal((5000, 0), (ven.Demand.ExportLimitWatts, ven.Demand.ImportLimitWatts));
    }

    [Fact]
    public void The_duration_of_an_event_repeats_its_intervals_and_cuts_the_last()
    {
        List(Of("a", Start, "PT10S", [-1, -2]).With("duration", "\"PT45S\""));

        Assert.Equal(4, ven.Upcoming(Epoch)[0].IntervalsLeft);
        Assert.Equal([1000, 2000, 1000, 2000, 1000, null], WattsAt(0, 10, 20, 39, 44, 45));
    }

    [Fact]
    public void A_random_start_is_within_its_range_and_the_same_on_a_standby()
    {
        var json = Of("a", Start, "PT1H", [-1]);
        json["intervalPeriod"]!["randomizeStart"] = "PT10M";
        List(json);
        var start = ven.Upcoming(Epoch)[0].Start!.Value;
        ven = new Ven(Spec, journal);
        List(json);

        Assert.InRange(start, Epoch.AddSeconds(1), Epoch.AddMinutes(10));
        Assert.Equal((start, start.AddHours(1)), (ven.Upcoming(Epoch)[0].Start, ven.Upcoming(Epoch)[0].Until));
    }

    [Fact]
    public void An_event_that_is_changed_while_it_runs_keeps_its_start_and_history_has_what_was_asked_and_measured()
    {
        List(Of("a", Now, "PT20S", [-1]));
        WattsAt(10);
        List(Of("a", Now, "PT20S", [-3]));

        Assert.Equal([3000, null], WattsAt(19, 20));
        Assert.Equal(
            "OpenADR event a asked 2000 W for 20 s from 2026-01-01T00:00:00.000Z. Measured 2000 W on average, 11.1 Wh in 20 s.",
            Assert.Single(notes, note => note.Kind == EventKinds.OpenAdrMeasured).Text);
    }

    [Fact]
    public void Only_a_whole_poll_cancels_an_event()
    {
        List(Of("a", Now, "PT1H", [-1]));
        ven.Apply(new(new Dictionary<string, JsonElement>(), IsWhole: false), Time);
        Assert.Equal([1000], WattsAt(5));

        List();

        Assert.Null(ven.Demand.Watts);
        Assert.Contains(notes, note => note.Text.Contains("asked 1000 W for 5 s"));
    }

    [Theory]
    [InlineData("PRICE", "KWH", 1, Now, "PT1H", "PRICE is not served")]
    [InlineData(Setpoint, "PERCENT", 1, Now, "PT1H", "is in PERCENT")]
    [InlineData(Setpoint, null, 1, Now, "PT1H", "one unit")]
    [InlineData(Setpoint, "KW", 1e300, Now, "PT1H", "not one number")]
    [InlineData("EXPORT_CAPACITY_LIMIT", "KW", -1, Now, "PT1H", "negative")]
    [InlineData(Setpoint, "KW", 1, "2026-01-01T00:00:00", "PT1H", "with a zone")]
    [InlineData(Setpoint, "KW", 1, Start, "PT0S", "no duration")]
    [InlineData(Setpoint, "KW", 1, Now, "1h", "not a duration")]
    public void What_cannot_be_served_is_reported_once_and_never_guessed_at(
        string type, string? unit, double value, string start, string duration, string problem)
    {
        List(Of("a", start, duration, [value], type, unit));
        List(Of("a", start, duration, [value], type, unit));

        Assert.Equal(new EventDemand(null, null, false, null, null), ven.Demand);
        Assert.Contains(problem, Assert.Single(notes, note => note.Kind == EventKinds.OpenAdrUnserved).Text);
        Assert.Contains(problem, Assert.Single(Assert.Single(ven.Upcoming(Epoch)).Problems));
    }

    [Theory]
    [InlineData("targets", """["farm"]""", true)]
    [InlineData("targets", """[{"type": "GROUP", "values": ["east", "farm"]}]""", true)]
    [InlineData("targets", """["mill"]""", false)]
    [InlineData("programID", "\"45\"", false)]
    public void An_event_for_others_is_not_followed(string key, string value, bool isFollowed)
    {
        ven = new Ven(Spec with { Targets = ["farm"] }, journal);
        List(Of("a", Now, "PT1H", [-1]).With(key, value));

        Assert.Equal(isFollowed, ven.Demand.Watts is not null);
    }

    [Fact]
    public void An_event_whose_times_cannot_be_read_is_listed_after_those_that_run()
    {
        List(Of("unread", Start, "PT0S", [-1]), Of("running", Start, "PT1H", [-1]));

        Assert.Equal(["running", "unread"], ven.Upcoming(Epoch).Select(summary => summary.Id));
    }

    [Fact]
    public void No_damaged_event_throws()
    {
        var sound = Of("a", Start, "P1Y2M1DT1S", [-1, 2]).With("duration", "\"P9999Y\"").With("priority", "1")
            .With("reportDescriptors", """[{"payloadType": "USAGE", "startInterval": 1, "numIntervals": 1, "repeat": -1}]""");
        var understood = 0;
        for (var seed = 0; seed < 5000; seed++)
        {
            if (Listing.TryParse(Damage.Apply(Encoding.UTF8.GetBytes(sound.ToJsonString()), seed), out var json))
            {
                ven.Apply(new(new Dictionary<string, JsonElement> { ["a"] = json }, IsWhole: true), Time);
                understood += ven.Upcoming(Epoch).Count(summary => summary.Start is not null);
                ven.NextReport(Time)?.Encode(OpenAdrVersion.V31);
            }
        }

        Assert.True(understood > 20, $"Only {understood} events got past the parser.");
    }

    [Theory]
    [InlineData("2025-12-31T23:59:30Z", 3600)]
    [InlineData("2025-12-31T23:20:00Z", 1200)]
    [InlineData("2025-12-31T17:00:00Z", null)]
    [InlineData("2026-01-01T00:10:00Z", 3600)]
    [InlineData("17:15:16", 3600)]
    public void An_event_that_starts_now_is_not_played_again_by_an_aggregator_that_sees_it_late(string created, int? secondsLeft)
    {
        List(Of("a", Now, "PT1H", [-7]).With("createdDateTime", $"\"{created}\""));
        Assert.Equal(secondsLeft, (ven.Demand.Until - Epoch)?.TotalSeconds);

        var stored = ven.TakeState();
        ven = new Ven(Spec, journal);
        ven.TryRestore(stored);
        WattsAt(5);

        Assert.Equal(secondsLeft, (ven.Demand.Until - Epoch)?.TotalSeconds);
    }

    [Fact]
    public void An_event_that_is_brought_forward_to_now_runs_from_that_change()
    {
        List(Of("a", "2026-01-02T00:00:00Z", "PT10S", [-1, -2]));
        WattsAt(100);
        List(Of("a", Now, "PT10S", [-1, -2]));

        Assert.Equal([1000, 2000, null], WattsAt(109, 110, 120));
    }

    [Theory]
    [InlineData("null", 0)]
    [InlineData("""{"duration": "PT1H"}""", 1)]
    public void An_event_that_is_cancelled_by_its_period_moves_no_power(string ownPeriod, int problems)
    {
        List(Of("a", "2026-01-02T00:00:00Z", "PT1H", [-7]));
        var cancelled = Of("a", Now, "PT0S", [-7]);
        cancelled["intervals"]![0]!.AsObject().With("intervalPeriod", ownPeriod);
        List(cancelled);

        Assert.Null(ven.Demand.Watts);
        Assert.Contains("cancelled", notes[^1].Text);
        Assert.Equal(problems, ven.Upcoming(Epoch).Count);
    }

    [Fact]
    public void Of_two_setpoints_in_one_interval_neither_is_served()
    {
        var json = Of("a", Now, "PT1H", [-7]);
        json["intervals"]![0]!["payloads"]!.AsArray().Add(JsonNode.Parse("""{"type": "DISPATCH_SETPOINT", "values": [7]}"""));
        List(json);

        Assert.Null(ven.Demand.Watts);
        Assert.Contains("not one number", notes[^1].Text);
    }

    private void List(params JsonObject[] events)
    {
        var listed = events.ToDictionary(json => (string)json["id"]!, json => JsonElement.Parse(json.ToJsonString()));
        ven.Apply(new(listed, IsWhole: true), Time);
        Step();
    }

    /// <summary>The site gives what is asked of it.</summary>
    private void Step()
    {
        ven.Advance(Time, siteWatts: null, isObeyed: true);
        ven.Advance(Time, ven.Demand.Watts, isObeyed: true);
        journal.Discard();
    }

    private double?[] WattsAt(params double[] times) => [.. times.Select(RunUntil)];

    private double? RunUntil(double time)
    {
        for (Step(); seconds < time; Step())
        {
            seconds++;
        }

        return ven.Demand.Watts;
    }

    private List<string> TakeReports()
    {
        List<string> reports = [];
        while (ven.NextReport(Time) is { } report)
        {
            var intervals = JsonNode.Parse(report.Encode(OpenAdrVersion.V31))!["resources"]![0]!["intervals"]!.AsArray();
            reports.Add(string.Join(", ", intervals.Select(Describe)));
            ven.Reported(report);
        }

        return reports;

        static string Describe(JsonNode? interval) =>
            $"{interval!["id"]}: {string.Join(' ', interval["payloads"]!.AsArray().Select(payload => payload!["values"]![0]))}";
    }
}
