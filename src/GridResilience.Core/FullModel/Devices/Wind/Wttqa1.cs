namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's torque control: a PI on the speed's error if TFlag is 0, and otherwise on the power's. The speed's reference follows
/// the power along a curve. Its values are per unit of Trate in MW, if that is not 0.
/// </summary>
internal sealed record Wttqa1(
    long TFlag, double Kpp, double Kip, double Tp, double Twref, double Temax, double Temin, double P1, double Speed1,
    double P2, double Speed2, double P3, double Speed3, double P4, double Speed4, double Trate) : ITorqueControl
{
    public (Signal PowerReference, Signal SpeedReference) References(Diagram d, TurbineSignals u)
    {
        if (TFlag is not (0 or 1)) d.Caveats.Add("WTTQA1 has a TFlag other than 0 or 1, which is taken as 1");
        Diagram.Require(Speed1 > 0, "its first speed is not positive. Give the curve's speeds in per unit.");
        var rating = Trate > 0 ? Trate / u.Inverter.Site.Generator.BaseMva : 1;
        var power = d.Lag(u.Inverter.Power.Real / rating, Tp);
        var speedReference =
            d.Lag(Curves.Level(power, P1, Speed1, P2, Speed2, P3, Speed3, P4, Speed4)!.Value, Twref);
        var (shortfall, (low, high)) = (u.Reference / rating - power, d.InOrder(Temin, Temax));
        var error = TFlag == 0 ? u.GeneratorSpeed - speedReference : shortfall / u.GeneratorSpeed;
        var torque = d.Regulator(error, shortfall, Kpp, Kip, low, high, 1 - u.Commands.IsInDip);
        return (rating * torque * u.GeneratorSpeed, speedReference);
    }
}
