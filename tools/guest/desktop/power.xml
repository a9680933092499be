<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-only -->
<!--
  The messages of the two protocols that turn monitors off, neither of which is part of
  wayland-protocols: wlroots' output power management, and KDE's dpms.
-->
<protocol name="power">
  <interface name="zwlr_output_power_manager_v1" version="1">
    <request name="get_output_power">
      <arg name="id" type="new_id" interface="zwlr_output_power_v1"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>
    <request name="destroy" type="destructor"/>
  </interface>

  <interface name="zwlr_output_power_v1" version="1">
    <enum name="mode">
      <entry name="off" value="0"/>
      <entry name="on" value="1"/>
    </enum>
    <request name="set_mode"><arg name="mode" type="uint"/></request>
    <request name="destroy" type="destructor"/>
    <event name="mode"><arg name="mode" type="uint"/></event>
    <event name="failed"/>
  </interface>

  <interface name="org_kde_kwin_dpms_manager" version="1">
    <request name="get">
      <arg name="id" type="new_id" interface="org_kde_kwin_dpms"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>
  </interface>

  <interface name="org_kde_kwin_dpms" version="1">
    <enum name="mode">
      <entry name="on" value="0"/>
      <entry name="off" value="3"/>
    </enum>
    <request name="set"><arg name="mode" type="uint"/></request>
    <request name="release" type="destructor"/>
    <event name="supported"><arg name="supported" type="uint"/></event>
    <event name="mode"><arg name="mode" type="uint"/></event>
    <event name="done"/>
  </interface>
</protocol>
