namespace Apportion.Contracts.Messages;

/// <summary>Every <see cref="EventSample.Kind"/>, by the service that records it.</summary>
public static class EventKinds
{
    // Any service
    public const string Started = "started";
    public const string Stopped = "stopped";
    public const string MessageDropped = "message_dropped";
    public const string Overflow = "overflow";

    // A node
    public const string StoodDown = "stood_down";
    public const string LinkUp = "link_up";
    public const string LinkDown = "link_down";
    public const string Dispatching = "dispatching";
    public const string Fallback = "fallback";
    public const string ResourceFault = "resource_fault";
    public const string ResourceRecovered = "resource_recovered";
    public const string UnitStarted = "unit_started";
    public const string UnitStopped = "unit_stopped";
    public const string FrequencyFault = "frequency_fault";
    public const string FrequencyRecovered = "frequency_recovered";

    // The aggregator
    public const string DemandAccepted = "demand_accepted";
    public const string DemandRefused = "demand_refused";
    public const string LimitsAccepted = "limits_accepted";
    public const string LimitsRefused = "limits_refused";
    public const string EntryChanged = "entry_changed";
    public const string NodeOnline = "node_online";
    public const string DuplicateNode = "duplicate_node";
    public const string NodeOffline = "node_offline";
    public const string StateUnsaved = "state_unsaved";
    public const string StateDamaged = "state_damaged";
    public const string StandingBy = "standing_by";
    public const string TookOver = "took_over";
    public const string OpenAdrEvent = "openadr_event";
    public const string OpenAdrUnserved = "openadr_unserved";
    public const string OpenAdrMeasured = "openadr_measured";
    public const string OpenAdrFault = "openadr_fault";
    public const string OpenAdrRecovered = "openadr_recovered";
    public const string SignalStarted = "signal_started";
    public const string SignalNote = "signal_note";
    public const string SignalEnded = "signal_ended";
    public const string MeterFault = "meter_fault";
    public const string MeterRecovered = "meter_recovered";

    // The historian
    public const string ClockWrong = "clock_wrong";
    public const string SamplesMissing = "samples_missing";
    public const string SamplesUnplaced = "samples_unplaced";
    public const string TimeGuessed = "time_guessed";
}
