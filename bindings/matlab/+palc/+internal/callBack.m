function [values, message] = callBack(functions, name, points)
    % CALLBACK  Calls the partition or the feasible function. An error becomes a message: it must not cross the library.
    values = [];
    message = uint8([]);
    try
        chosen = functions.(name);
        values = palc.internal.numbers('its result', chosen(points.'), size(points, 2));
    catch problem
        message = palc.internal.bytes('message', [name ': the function failed: ' problem.message]);
    end
end
