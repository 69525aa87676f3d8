namespace GridResilience.FullModel.Devices;

/// <summary>What the stabilisers share.</summary>
internal static class StabiliserBlocks
{
    /// <summary>A stabiliser is cut off over this range of voltage, so that the equations have no jump.</summary>
    private const double CutOffWidthPu = 0.002;

    extension(Diagram d)
    {
        /// <summary>The signal with an input code, at a remote bus unless that is 0.</summary>
        public Signal Sensed(Measurements u, long code, long bus)
        {
            var isLocal = bus == 0 || bus == d.Buses.First();
            Diagram.Require(isLocal || code is not (1 or 3 or 4),
                Invariant($"input code {code} at the remote bus {bus} is not supported. Only codes 2 and 5 can be remote."));
            return code switch
            {
                0 => 0,
                1 => u.Speed,
                2 => d.FrequencyDeviation(d.VoltageAt(isLocal ? d.Buses.First() : bus), u.FrequencyHz),
                3 => u.ElectricalPower,
                4 => u.MechanicalPower - u.ElectricalPower,
                5 => isLocal ? u.Terminal : d.VoltageAt(bus).Magnitude(),
                _ => throw new ModelDataException(Invariant($"input code {code} is not supported. ")
                    + "Give 1 for speed, 2 for frequency, 3 for power, 4 for accelerating power, or 5 for voltage."),
            };
        }

        /// <summary>s·lead/(1 + s·lag). With a lead of 0 the numerator is 1.</summary>
        public Signal WashoutOrLag(Signal input, double lead, double lag) =>
            lead == 0 || Blocks.IsInstant(lag) ? d.Lag(input, lag) : d.Rate(input, lead, lag);
    }

    /// <summary>The output while the voltage is between two thresholds, and else 0. A threshold of 0 is none.</summary>
    public static Signal CutOff(Signal output, Signal voltage, double lower, double upper) =>
        output * (lower == 0 ? 1 : Signal.Switch(voltage - lower, CutOffWidthPu))
        * (upper == 0 ? 1 : Signal.Switch(upper - voltage, CutOffWidthPu));
}
