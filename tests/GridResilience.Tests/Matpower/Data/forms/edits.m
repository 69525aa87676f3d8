function mpc = edits(scale)
if nargin < 1, scale = 2; end
define_constants;
mpc = plain;
mpc.bus(end + 1, :) = mpc.bus(end, :);
mpc.bus(end, BUS_I) = 9;
mpc.branch = [line_to(9); mpc.branch];
for row = 1:size(mpc.bus, 1)
    if mpc.bus(row, BUS_TYPE) == PQ
        mpc.bus(row, PD) = scale * 75;
    end
end
mpc.bus(mpc.bus(:, BUS_I) == 9, :) = [];
mpc.branch(any(ismember(mpc.branch(:, [F_BUS T_BUS]), 9), 2), :) = [];
mpc.gen(:, APF) = 0;
end

function row = line_to(bus)
row = [1 bus 0 1 zeros(1, 6) 1];
end
