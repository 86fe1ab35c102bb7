namespace Apportion.Contracts.Fleets;

public enum ResourceKind
{
    Pv,
    Battery,
    Generator,
    Load,
}
