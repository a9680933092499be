// SPDX-License-Identifier: MIT
//
// A landscape UI for a panel that scans out in portrait. It marks each tap, and its button
// turns the backlight down to a quarter. The last argument is the backlight's folder in sysfs.

import QtQuick
import QtQuick.Window

Window {
    id: window

    readonly property string backlight: "file://" + Qt.application.arguments.slice(-1)[0]

    function dim() {
        const reader = new XMLHttpRequest(), writer = new XMLHttpRequest()

        reader.open("GET", backlight + "/max_brightness", false)
        reader.send()
        writer.open("PUT", backlight + "/brightness")
        writer.send(String(Math.floor(parseInt(reader.responseText) / 4)))
    }

    visibility: Window.FullScreen
    visible: true
    color: "#102030"

    // eglfs does not turn a Qt Quick scene by itself. Touches follow this item's rotation.
    Item {
        id: scene

        anchors.centerIn: parent
        width: window.height
        height: window.width
        rotation: 270

        Rectangle {
            width: scene.width
            height: scene.height / 5
            color: "#2060c0"

            Text {
                anchors.centerIn: parent
                text: "This side up"
                color: "white"
                font.pixelSize: parent.height / 2
            }
        }

        MouseArea {
            anchors.fill: parent
            onClicked: mouse => {
                console.info("tap at", Math.round(mouse.x), Math.round(mouse.y))
                mark.x = mouse.x - mark.width / 2
                mark.y = mouse.y - mark.height / 2
                mark.visible = true
            }
        }

        Rectangle {
            id: button

            anchors { right: parent.right; bottom: parent.bottom }
            width: scene.width / 4
            height: scene.height / 4
            color: "#e0a020"

            Text {
                anchors.centerIn: parent
                text: "Dim"
                font.pixelSize: parent.height / 3
            }

            MouseArea {
                anchors.fill: parent
                onClicked: window.dim()
            }
        }

        Rectangle {
            id: mark

            width: 40
            height: 40
            color: "#ff0000"
            visible: false
        }
    }
}
