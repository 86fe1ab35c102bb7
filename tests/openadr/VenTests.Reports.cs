using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using static Apportion.OpenAdr.Tests.Events;

namespace Apportion.OpenAdr.Tests;

/// <summary>What the utility is told.</summary>
public sealed partial class VenTests
{
    [Fact]
    public void Events_measurements_and_what_was_reported_survive_a_restart()
    {
        List(Of("a", Now, "PT10S", [-1, -2]).With("reportDescriptors", """[{"payloadType": "DEMAND", "numIntervals": 1, "repeat": -1}]"""));
        WattsAt(15);
        Assert.Equal(["0: -1"], TakeReports());
        var stored = ven.TakeState();
        ven = new Ven(Spec, journal);
        Assert.True(ven.TryRestore(stored));

        Assert.Equal([2000, null], WattsAt(16, 20));
        Assert.Equal(["1: -2"], TakeReports());
        Assert.False(ven.TryRestore(stored.AsSpan(0, stored.Length / 2)));
    }

    [Theory]
    [InlineData("""{"payloadType": "DEMAND"}""", "0: -1, 1: -2, 2: -3")]
    [InlineData("""{"payloadType": "USAGE", "units": "WH", "numIntervals": 1}""", "2: -30")]
    [InlineData("""{"payloadType": "USAGE", "startInterval": 1}""", "0: -0.01, 1: -0.02")]
    [InlineData("""{"payloadType": "DEMAND", "startInterval": 1, "numIntervals": 1, "repeat": 2}""", "1: -2 | 2: -3")]
    [InlineData("""{"payloadType": "DEMAND", "numIntervals": 2, "repeat": -1}""", "0: -1, 1: -2 | 2: -3")]
    [InlineData("""{"payloadType": "DEMAND", "numIntervals": 1, "targets": ["farm"]}""", "2: -3")]
    [InlineData("""{"payloadType": "DEMAND", "targets": [{"type": "RESOURCE_NAME", "values": ["battery-1"]}]}""", "")]
    [InlineData("""{"payloadType": "DEMAND", "numIntervals": 2, "frequency": 1, "repeat": -1}""", "0: -1 | 0: -1, 1: -2 | 1: -2, 2: -3")]
    [InlineData("""{"payloadType": "DEMAND", "historical": false}""", "")]
    [InlineData("""{"payloadType": "STORAGE_CHARGE_LEVEL"}""", "")]
    public void Reports_cover_the_intervals_that_they_ask_for_even_if_the_event_is_no_longer_listed(string descriptor, string reports)
    {
        List(Of("a", Start, "PT36S", [-1, -2, -3]).With("reportDescriptors", $"[{descriptor}]"));
        WattsAt(35);
        Assert.Empty(TakeReports());
        WattsAt(108);
        List();

        Assert.Equal(reports, string.Join(" | ", TakeReports()));
        Assert.Equal(reports.Length == 0, notes.Exists(note => note.Kind == EventKinds.OpenAdrUnserved));
    }

    [Fact]
    public void Power_that_was_not_measured_is_never_reported_as_zero()
    {
        List(Of("a", Start, "PT10S", [-1, -2]).With("reportDescriptors", """[{"payloadType": "DEMAND"}]"""));
        for (; seconds <= 20; seconds++)
        {
            ven.Advance(Time, seconds < 13 ? null : 2000, isObeyed: true);
        }

        Assert.Equal(["0: MISSING, 1: -2 ESTIMATED"], TakeReports());
    }

    [Theory]
    [InlineData(false, 2, 0, 4000.0)]
    [InlineData(false, 1, 0, null)]
    [InlineData(false, 2, 1, null)]
    [InlineData(true, 1, 1, 3000.0)]
    public void A_total_that_lacks_a_node_or_a_converter_is_not_reported(bool hasMeter, int online, int unmeasured, double? watts)
    {
        var status = new FleetStatus
        {
            Online = true,
            Entry = [],
            Time = Epoch,
            NodesOnline = online,
            ResourcesUnmeasured = unmeasured,
            MeasuredW = 4000,
            GridW = 3000,
        };

        Assert.Equal(watts, Ven.SiteWatts(status, hasMeter, hearsAllNodes: online == 2));
    }

    [Theory]
    [InlineData("""{"payloadType": "DEMAND", "numIntervals": 1, "repeat": -1}""", "0: -3 | 1: -4")]
    [InlineData("""{"payloadType": "DEMAND"}""", "0: -3, 1: -4")]
    public void Reports_go_on_when_a_change_puts_new_intervals_in_place_of_those_that_are_past(string descriptor, string reports)
    {
        List(Of("a", Start, "PT10S", [-1, -2]).With("reportDescriptors", $"[{descriptor}]"));
        WattsAt(20);
        Assert.NotEmpty(TakeReports());
        var changed = Of("a", "2026-01-01T00:00:20Z", "PT10S", [-3, -4]).With("reportDescriptors", $"[{descriptor}]");
        List(changed);
        WattsAt(40);

        Assert.Equal(reports, string.Join(" | ", TakeReports()));
        List(changed.With("eventName", "\"Renamed\""));
        Assert.Empty(TakeReports());
    }

    [Fact]
    public void Nothing_is_reported_for_an_event_that_was_over_before_it_was_known()
    {
        List(Of("a", "2025-12-31T23:00:00Z", "PT10S", [-1]).With("reportDescriptors", """[{"payloadType": "DEMAND"}]"""));

        Assert.Empty(TakeReports());
    }

    /// <summary>The first three are examples of section 7.5 of the User Guide for 3.1.</summary>
    [Theory]
    [InlineData(""" "startInterval": 1, "numIntervals": 2, "frequency": 2, "repeat": 3 """, "PT0S", "01 23 45")]
    [InlineData(""" "startInterval": 1, "numIntervals": 3 """, "PT0S", "123")]
    [InlineData(""" "frequency": 2, "repeat": -1 """, "PT0S", "01 23 45")]
    [InlineData(""" "startInterval": 0, "numIntervals": 1, "repeat": 2 """, "PT0S", "0 1")]
    [InlineData(""" "repeat": -1 """, "P9999Y", "012345 012345")]
    [InlineData(""" "repeat": 1 """, "P9999Y", "012345")]
    public void Reports_are_timed_as_in_the_User_Guide(string timing, string duration, string intervalIds)
    {
        var descriptors = $$"""[{"payloadType": "DEMAND", {{timing}}}]""";
        List(Of("a", Start, "PT10S", [1, 1, 1, 1, 1, 1]).With("duration", $"\"{duration}\"").With("reportDescriptors", descriptors));
        WattsAt(125);

        Assert.Equal(intervalIds, string.Join(' ', TakeReports().Select(report => report.Replace(": 1", "").Replace(", ", ""))));
    }

    [Fact]
    public void No_two_reports_have_one_name_whichever_site_event_or_request_they_are_for()
    {
        const string Descriptors = """[{"payloadType": "USAGE"}, {"payloadType": "USAGE", "units": "WH"}]""";
        HashSet<string?> names = [];
        foreach (var site in new[] { Spec, Spec with { ClientId = "mill" } })
        {
            (ven, seconds) = (new Ven(site, journal), 0);
            List([.. "ab".Select(id => Of($"{id}", Start, "PT1S", [1]).With("reportDescriptors", Descriptors))]);
            WattsAt(1);
            while (ven.NextReport(Time) is { } report)
            {
                names.Add((string?)JsonNode.Parse(report.Encode(OpenAdrVersion.V31))!["reportName"]);
                ven.Reported(report);
            }
        }

        Assert.Equal(8, names.Count);
    }

    [Theory]
    [InlineData("PT39S", "0: -1")]
    [InlineData("PT30S", "0: -1 ESTIMATED")]
    [InlineData("PT10S", "0: MISSING")]
    public void An_interval_that_is_shortened_afterwards_is_not_reported_as_if_it_were_measured_by_itself(string duration, string report)
    {
        List(Of("a", Start, "PT1H", [-1]));
        WattsAt(40);
        List(Of("a", Start, duration, [-1]).With("reportDescriptors", """[{"payloadType": "DEMAND"}]"""));

        Assert.Equal([report], TakeReports());
        Assert.Contains(notes, note => note.Text == "OpenADR event a is ended early.");
    }
}
