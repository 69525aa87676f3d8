namespace GridResilience.FullModel.Devices;

/// <summary>WECC's pitch control: a PI on the turbine's speed, a PI on the power order, and the blades' lag.</summary>
internal sealed record Wtpta1(
    double Kiw, double Kpw, double Kic, double Kpc, double Kcc, double Tp, double Thetamax, double Thetamin,
    double Ratemax, double Ratemin) : IPitchControl
{
    public Signal Pitch(Diagram d, TurbineSignals u, double initialDegrees)
    {
        var ((low, high), excess) = (d.InOrder(Thetamin, Thetamax), u.Commands.PowerOrder - u.Reference);
        // At rest both errors are 0, and the speed's PI holds the whole pitch.
        Signal onSpeed = d.Feedback(), onPower = d.Feedback();
        d.Close(onSpeed,
            d.Regulator(u.TurbineSpeed - u.SpeedReference + Kcc * excess, onSpeed - initialDegrees, Kpw, Kiw, low, high, 1));
        d.Close(onPower, d.Regulator(excess, onPower, Kpc, Kic, low, high, 1));
        return d.RampingLag(onSpeed + onPower, Tp, (Ratemin, Ratemax), (low, high), 1);
    }
}
