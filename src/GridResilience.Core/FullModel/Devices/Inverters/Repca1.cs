using System.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's plant controller. It holds a branch's Q, or with RefFlag = 1 a bus's voltage; and with FFlag = 1 the branch's P, with
/// frequency droop. With no branch it measures its own unit, and with no bus its own terminal.
/// </summary>
internal sealed record Repca1(
    long RemoteBus, long FromBus, long ToBus, string Circuit, long VcFlag, long RefFlag, long FFlag,
    double Tfltr, double Kp, double Ki, double Tft, double Tfv, double Vfrz, double Rc, double Xc, double Kc,
    double Emax, double Emin, double Dbd1, double Dbd2, double Qmax, double Qmin, double Kpg, double Kig, double Tp,
    double Fdbd1, double Fdbd2, double Femax, double Femin, double Pmax, double Pmin, double Tg, double Ddn, double Dup)
    : IPlantControl
{
    /// <summary>The regulator freezes over this range of voltage round Vfrz, so that the equations have no jump.</summary>
    private const double FreezeWidthPu = 0.005;

    public PowerReferences References(Diagram d, InverterSignals u, Signal referenceStep)
    {
        var regulated = RemoteBus == 0 ? d.Terminal : d.VoltageAt(RemoteBus);
        var (voltage, current) = FromBus == 0 || ToBus == 0 ? (d.Terminal, u.Current)
            : u.Site.Measure(d, FromBus, ToBus, Circuit);
        var power = voltage * current.Conjugate;
        var measured = !Converter.IsSet(RefFlag, nameof(RefFlag)) ? power.Imaginary
            : Converter.IsSet(VcFlag, nameof(VcFlag)) ? (regulated - current * new Complex(Rc, Xc)).Magnitude()
            : regulated.Magnitude() + Kc * power.Imaginary;
        var error = d.Setpoint() + referenceStep - d.Lag(measured, Tfltr);
        var (low, high) = d.InOrder(Qmin, Qmax);
        var runs = Vfrz <= 0 ? 1 : Signal.Switch(regulated.Magnitude() - Vfrz, FreezeWidthPu);
        var reactive = d.Regulator(d.Between(d.DeadBand(error, Dbd1, Dbd2), Emin, Emax), error, Kp, Ki, low, high, runs);
        return new(Converter.IsSet(FFlag, nameof(FFlag)) ? Active(d, u, regulated, power.Real) : d.Setpoint(),
            d.LeadLag(reactive, Tft, Tfv));
    }

    private Signal Active(Diagram d, InverterSignals u, Phasor regulated, Signal power)
    {
        var droop = Converter.Droop(d, d.FrequencyDeviation(regulated, u.Site.FrequencyHz), Ddn, Dup, (Fdbd1, Fdbd2));
        var (error, (low, high)) = (d.Setpoint() - d.Lag(power, Tp), d.InOrder(Pmin, Pmax));
        return d.Lag(d.Regulator(d.Between(error + droop, Femin, Femax), error, Kpg, Kig, low, high, 1), Tg);
    }
}
