namespace Apportion.Control.Aggregating.Site;

/// <summary>Notices a meter whose sign is the opposite of what the fleet file says.</summary>
/// <remarks>
/// When the fleet gives 1000 W more, the meter should show 1000 W more export. If it shows 1000 W less, either its sign is wrong or a
/// load of 2000 W came on just then. So one such move proves nothing. If the next goes the wrong way too, or the fleet has run to the end
/// of its range and can make no next move, the site goes to its safe state. That is itself a large move, and settles the matter.
/// <para>
/// A move counts as wrong only if every reading during it mirrors the fleet. A cloud that takes 1000 W in 5 s, while a load of 2000 W
/// ends in one of them, has the same start and end, but not the same course.
/// </para>
/// </remarks>
internal sealed class MeterSignCheck
{
    private const double MinMoveWatts = 200;
    private const double MinMoveShare = 0.05;

    /// <summary>How far the meter may differ from a move, as a share of it, since other loads do not stand still.</summary>
    private const double Tolerance = 0.25;

    private const int RightMovesToClear = 3;
    private const int MaxReadings = 600;
    private static readonly TimeSpan LongestMove = TimeSpan.FromSeconds(25);

    /// <summary>A fleet that has not answered a large miss within this time cannot answer it.</summary>
    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(1.5);

    /// <summary>A suspicion that no further move confirms is dropped after this long.</summary>
    private static readonly TimeSpan SuspicionTimeout = TimeSpan.FromSeconds(30);

    private readonly List<Reading> readings = [];
    private State state;
    private Reading lastWrongMove;
    private bool hasStoodStill;
    private int rightMoves;

    private enum State
    {
        Trusted,
        OneWrongMove,
        Suspected,
        Confirmed,
    }

    public bool IsReversed => state is State.Suspected or State.Confirmed;

    /// <summary>Whether a move has gone the wrong way, and what the fleet does next is to settle the matter.</summary>
    public bool IsInDoubt => state != State.Trusted;

    /// <returns>Whether the meter has just followed a move of the fleet.</returns>
    public bool Read(double gridWatts, WattRange fleetPower, double fleetRangeWatts, TimeSpan now)
    {
        var reading = new Reading(gridWatts, fleetPower, now);
        var minMoveWatts = Math.Max(MinMoveWatts, MinMoveShare * fleetRangeWatts);
        readings.RemoveAll(earlier => now - earlier.At > LongestMove);
        readings.RemoveRange(0, Math.Max(0, readings.Count - MaxReadings));
        var outcome = FollowedLastMove(reading, minMoveWatts);
        if (outcome is { } followed)
        {
            readings.Clear();
            state = followed ? AfterRightMove() : AfterWrongMove(reading);
        }
        else if (state != State.Confirmed && now - lastWrongMove.At > SuspicionTimeout)
        {
            state = State.Trusted;
        }
        else if (state == State.OneWrongMove)
        {
            hasStoodStill &= lastWrongMove.FleetPower.WidenedBy(minMoveWatts).Contains(fleetPower);
            hasStoodStill &= Math.Abs(gridWatts - lastWrongMove.GridWatts) < minMoveWatts + lastWrongMove.FleetPower.Width;
            if (hasStoodStill && now - lastWrongMove.At >= AnswerTime)
            {
                state = State.Suspected;
            }
        }

        readings.Add(reading);
        return outcome == true;
    }

    /// <inheritdoc cref="StuckMeterCheck.Restart"/>
    public void Restart() => readings.Clear();

    /// <returns>Null if the fleet has not come to rest after a move, or if the meter went neither with it nor against it.</returns>
    private bool? FollowedLastMove(Reading after, double minMoveWatts)
    {
        var clearMoveWatts = Math.Max(minMoveWatts, after.FleetPower.Width / Tolerance);
        var index = readings.FindLastIndex(earlier => earlier.FleetPower.GapTo(after.FleetPower) >= clearMoveWatts);
        if (index < 0)
        {
            return null;
        }

        var before = readings[index];
        var toleranceWatts = Tolerance * before.FleetPower.GapTo(after.FleetPower);
        if (FleetMoveTo(after).Contains(after.GridWatts - before.GridWatts))
        {
            return true;
        }

        return readings.Skip(index).Append(after).All(Mirrors) ? false : null;

        WattRange FleetMoveTo(Reading reading) => (reading.FleetPower - before.FleetPower).WidenedBy(toleranceWatts);

        bool Mirrors(Reading reading) => FleetMoveTo(reading).Contains(before.GridWatts - reading.GridWatts);
    }

    private State AfterRightMove()
    {
        rightMoves++;
        return state == State.Confirmed && rightMoves < RightMovesToClear ? State.Confirmed : State.Trusted;
    }

    private State AfterWrongMove(Reading reading)
    {
        rightMoves = 0;
        lastWrongMove = reading;
        hasStoodStill = true;
        return state switch
        {
            State.Trusted => State.OneWrongMove,
            State.OneWrongMove => State.Suspected,
            _ => State.Confirmed,
        };
    }

    private readonly record struct Reading(double GridWatts, WattRange FleetPower, TimeSpan At);
}
