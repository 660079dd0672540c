function [points, allowed] = onSlice(study, cut, inputs, values)
    % ONSLICE  The points at which some inputs take these values, and which of them the constraints allow.
    points = repmat(cut.Anchor, size(values, 1), 1);
    points(:, inputs) = values;
    allowed = study.call('allowed', points.') == 1;
    if ~any(allowed) || ~isempty(study.numeric('equalities'))  % nearly all of a slice leaves those
        allowed(:) = true;
    end
end
